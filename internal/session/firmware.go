package session

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
	"github.com/pulpemu/pulpemu/loader"
)

// Additions are what the flags add to a firmware.
type Additions struct {
	// Loads are FILE or FILE@ADDRESS, Entry is an address or a symbol, and Settings are SYMBOL=VALUE.
	Loads    []string
	Entry    string
	Settings []string

	// Files is the record of the Loads, and images has their contents, as Read found them.
	Files  []turnaround.File
	images []*loader.Image
}

// SplitAddress takes FILE@ADDRESS apart. A file may have an @ in its name.
func SplitAddress(spec string) (path, address string, raw bool) {
	at := strings.LastIndexByte(spec, '@')
	if _, err := os.Stat(spec); err == nil || at <= 0 || strings.ContainsAny(spec[at:], `/\.`) {
		return spec, "", false
	}
	return spec[:at], spec[at+1:], true
}

// OpenImage reads FILE, or FILE@ADDRESS as raw bytes.
func OpenImage(spec string) (*loader.Image, error) {
	path, address, raw := SplitAddress(spec)
	if !raw {
		return loader.Open(path)
	}
	addr, err := number(address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", spec, err)
	}
	return loader.OpenRaw(path, bus.Addr(addr))
}

// Read reads the Loads, anew if it is called again.
func (a *Additions) Read() error {
	a.Files, a.images = nil, nil
	for _, spec := range a.Loads {
		img, err := OpenImage(spec)
		if err != nil {
			return fmt.Errorf("--load: %w", err)
		}
		path, _, _ := SplitAddress(spec)
		sum := img.SHA256()
		a.Files = append(a.Files, turnaround.NewFile("--load="+turnaround.PathMark+spec[len(path):], path, sum[:]))
		a.images = append(a.images, img)
	}
	return nil
}

// Open reads a firmware, FILE or FILE@ADDRESS, and the Loads, and applies all additions.
func (a *Additions) Open(spec string) (*loader.Image, error) {
	img, err := OpenImage(spec)
	if err != nil {
		return nil, err
	}
	if err := a.Read(); err != nil {
		return nil, err
	}
	return a.Apply(img)
}

// Apply gives the image with all additions. It comes after Read.
func (a *Additions) Apply(img *loader.Image) (_ *loader.Image, err error) {
	for i, other := range a.images {
		if img, err = img.Add(other); err != nil {
			return nil, fmt.Errorf("--load: %s: %w", a.Loads[i], err)
		}
	}
	if a.Entry != "" {
		entry, err := locate(img, a.Entry)
		if err != nil {
			return nil, fmt.Errorf("--entry: %w", err)
		} else if entry.Addr%2 != 0 {
			return nil, fmt.Errorf("--entry: no instruction starts at an odd address, as %v is", entry.Addr)
		}
		img = img.WithEntry(entry.Addr)
	}
	return a.Set(img)
}

// Set gives the image with the Settings alone.
func (a *Additions) Set(img *loader.Image) (*loader.Image, error) {
	for _, setting := range a.Settings {
		symbol, value, ok := strings.Cut(setting, "=")
		if !ok || symbol == "" {
			return nil, fmt.Errorf("--set needs SYMBOL=VALUE, not %q", setting)
		}
		var err error
		if img, err = img.With(symbol, value); err != nil {
			return nil, fmt.Errorf("--set: %w", err)
		}
	}
	return img, nil
}

func number(text string) (uint32, error) {
	base := 0
	if strings.Trim(text, "0123456789") == "" {
		base = 10 // an address padded with zeros is not octal
	}
	n, err := strconv.ParseUint(text, base, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is no 32-bit number, such as 4096 or 0x1c008000", text)
	}
	return uint32(n), nil
}

// locate finds a symbol, or makes one without a size of a number.
func locate(img *loader.Image, text string) (loader.Symbol, error) {
	if text == "" || text[0] >= '0' && text[0] <= '9' {
		addr, err := number(text)
		return loader.Symbol{Addr: bus.Addr(addr)}, err
	}
	symbol, ok := img.Symbol(text)
	if ok {
		return symbol, nil
	}
	var names []string
	for _, s := range img.Symbols() {
		names = append(names, s.Name)
	}
	if len(names) == 0 {
		return symbol, fmt.Errorf("cannot find %s: the firmware has no symbols", text)
	}
	return symbol, fmt.Errorf("no symbol named %s%s", text, suggest.Hint(text, names))
}
