package read

import (
	"bytes"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decode turns UTF-16 and UTF-32 into UTF-8, and leaves anything else as it is.
// The text decides rather than a byte-order mark alone: FF FE is also what a
// UART makes of a reset, and iconv writes no mark at all.
func decode(r io.Reader, head []byte) io.Reader {
	if bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")) && asciiShare(head, 0, 4) > 0.5 ||
		bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")) && asciiShare(head, 3, 4) > 0.5 {
		return transform.NewReader(r, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder())
	}
	for low, mark := range []string{"\xff\xfe", "\xfe\xff"} {
		share := asciiShare(head, low, 2)
		if share > 0.5 || share > 0.1 && bytes.HasPrefix(head, []byte(mark)) {
			return transform.NewReader(r, &utf16Decoder{low: low})
		}
	}
	return r
}

// asciiShare gives the share of code units that are ASCII text, if they are
// width bytes wide and have their low byte at the given offset.
func asciiShare(data []byte, low, width int) float64 {
	ascii, units := 0, 0
	for ; len(data) >= width; data = data[width:] {
		units++
		if isText(data[low]) && bytes.Count(data[:width], []byte{0}) == width-1 {
			ascii++
		}
	}
	return float64(ascii) / float64(max(units, 1))
}

func isText(b byte) bool { return b >= ' ' && b <= '~' || b == '\t' || b == '\r' || b == '\n' }

// utf16Decoder differs from that of x/text in giving way to 8-bit text, which
// cmd.exe and sh append to a file that PowerShell began. Read as UTF-16, those
// runs would be lost without a word.
type utf16Decoder struct {
	transform.NopResetter
	low      int // the offset of a unit's low byte
	midLine  bool
	eightBit bool
}

// eightBitProof is how many bytes of ASCII show that a line is not UTF-16.
const eightBitProof = 12

func (d *utf16Decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	unit := func(at int) rune { return rune(src[at+d.low]) | rune(src[at+1-d.low])<<8 }
	for !d.eightBit {
		switch left := len(src) - read; {
		case left < eightBitProof && !atEOF:
			return written, read, transform.ErrShortSrc
		case left < 2:
			return written, len(src), nil
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case !d.midLine && left >= eightBitProof && isEightBit(src[read:read+eightBitProof]):
			d.eightBit = true
			continue
		}
		r := unit(read)
		read += 2
		if utf16.IsSurrogate(r) && read+2 <= len(src) {
			if r = utf16.DecodeRune(r, unit(read)); r != utf8.RuneError {
				read += 2
			}
		}
		written += utf8.EncodeRune(dst[written:], r)
		d.midLine = r != '\n' && r != '\r'
	}
	n, _, err := transform.Nop.Transform(dst[written:], src[read:], atEOF)
	return written + n, read + n, err
}

func isEightBit(data []byte) bool {
	for _, b := range data {
		if !isText(b) && b != escape {
			return false
		}
	}
	return true
}

// fromCodePage reads the bytes that are not UTF-8 as a spreadsheet saves them in
// western Europe and the Americas.
func fromCodePage(text string) string {
	var out []byte
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out, text = utf8.AppendRune(out, r), text[size:]
	}
	return string(out)
}
