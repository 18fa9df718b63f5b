package main

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/report"
)

// reportFlags are --format and --html, which demo, compare and sweep share.
type reportFlags struct {
	format   report.Format
	htmlPath string
	html     *outputFile
}

func addReportFlags(flags *pflag.FlagSet) *reportFlags {
	f := &reportFlags{}
	flags.Var(&f.format, "format", "print the results as `table|csv|json|markdown`")
	flags.StringVar(&f.htmlPath, "html", "", "also write a page with charts, which works offline, to `FILE`")
	return f
}

// open claims the page's file before the work starts. Defer discard after it.
func (f *reportFlags) open(inputs ...string) (err error) {
	if f.htmlPath != "" {
		f.html, err = createOutput("--html", f.htmlPath, inputs...)
	}
	return err
}

func (f *reportFlags) discard() {
	if f.html != nil {
		f.html.Discard()
	}
}

// write prints the report and writes its page. If one fails, the other is kept.
func (f *reportFlags) write(con *console, r *report.Report) error {
	var pageErr error
	if f.html != nil {
		if pageErr = r.WriteHTML(f.html); pageErr == nil {
			pageErr = f.html.Close()
		}
	}
	err := r.Write(con.stdout, f.format, con.colour)
	if !f.format.HasRemarks() {
		for _, remark := range r.Remarks() {
			con.notef("%s", remark)
		}
	}
	return errors.Join(err, pageErr)
}
