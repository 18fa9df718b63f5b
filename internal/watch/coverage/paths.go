package coverage

import (
	"os"
	"path/filepath"
)

// Locate finds source files on this host, from the working directory or from dir. As genhtml gives up on a
// file that it cannot read, such as the C library's, those that are missing are left out, unless all are.
func (r *Recorder) Locate(dir string) (found, missing int) {
	r.paths = map[string]string{}
	for _, code := range r.machine.Image().Lines() {
		if _, seen := r.paths[code.File]; seen {
			continue
		}
		if r.paths[code.File] = locate(code.File, dir); r.paths[code.File] == "" {
			missing++
		} else {
			found++
		}
	}
	if found == 0 {
		r.paths = nil
	}
	return found, missing
}

func locate(name, dir string) string {
	candidates := []string{name}
	if !filepath.IsAbs(name) {
		candidates = []string{filepath.Join(dir, name), name}
	}
	for _, path := range candidates {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			if absolute, err := filepath.Abs(path); err == nil {
				return absolute
			}
		}
	}
	return ""
}

// pathOf is empty for a file that is left out.
func (r *Recorder) pathOf(name string) string {
	if r.paths == nil {
		return name
	}
	return r.paths[name]
}
