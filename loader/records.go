package loader

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// records gathers a file of Intel HEX or of Motorola S-records.
type records struct {
	img *Image
	// runs are the data in the file's order, and lines where each record's data begin.
	runs  []Segment
	lines []recordPlace
	line  int
	// base is what HEX adds to a record's address, and segmented says that this then wraps at 64 KiB.
	base      uint32
	segmented bool
	// counted is the number of S-records with data.
	counted uint32
	ended   bool
}

type recordPlace struct {
	addr       bus.Addr
	size, line uint32
}

// plainText undoes what editors and shells do to a file of ASCII.
func plainText(data []byte) []byte {
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		data = bytes.ReplaceAll(data[2:], []byte{0}, nil)
	}
	return bytes.Trim(bytes.TrimPrefix(data, []byte("\xef\xbb\xbf")), " \t\r\n\x1a")
}

// isRecords looks at the start of a file.
func isRecords(data []byte) bool {
	text := plainText(data[:min(len(data), sniffSize)])
	if len(text) < 3 || text[0] != ':' && text[0] != 'S' && text[0] != 's' {
		return false
	}
	_, err := hex.Decode(make([]byte, 1), text[1:3])
	return err == nil
}

func parseRecords(data []byte) (*Image, error) {
	if len(data) > MaxRecordsSize {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB for HEX and S-records", MaxRecordsSize>>20)
	}
	r := &records{img: newImage(data)}
	r.img.noEntry = true
	text, lineEnd := plainText(data), []byte("\n")
	if !bytes.Contains(text, lineEnd) {
		lineEnd = []byte("\r")
	}
	before, _, _ := bytes.Cut(data, text[:1])
	r.line = bytes.Count(before, lineEnd)
	read := r.readS
	if text[0] == ':' {
		read = r.readHEX
	}
	for line := range bytes.SplitSeq(text, lineEnd) {
		r.line++
		if line = bytes.TrimSpace(line); len(line) == 0 {
			continue
		}
		if err := read(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
	}
	if !r.ended {
		return nil, fmt.Errorf("the file is truncated: there is no end record after line %d", r.line)
	}
	return r.finish()
}

func (r *records) finish() (*Image, error) {
	if len(r.runs) == 0 {
		return nil, errors.New("the file has no data to load")
	}
	if at, found := clash(r.runs); found {
		var lines []uint32
		for _, p := range r.lines {
			if uint32(at-p.addr) < p.size || uint32(at-bus.L2Base-p.addr) < p.size {
				lines = append(lines, p.line)
			}
		}
		return nil, fmt.Errorf("line %d: its data at %v overlap those of line %d", lines[len(lines)-1], at, lines[0])
	}
	r.img.Segments = disjoint(r.runs)
	if r.img.noEntry {
		r.img.Entry = r.img.Segments[0].Addr
	}
	return r.img, nil
}

// decodeRecord gives the bytes of a record between its length and its checksum. Uncounted
// bytes are not in the length, and all bytes with the checksum add up to total.
func decodeRecord(digits []byte, uncounted int, total byte) ([]byte, error) {
	record, err := hex.AppendDecode(nil, digits)
	if bad, ok := errors.AsType[hex.InvalidByteError](err); ok {
		return nil, fmt.Errorf("%q is no hexadecimal digit", string([]byte{byte(bad)}))
	}
	if err != nil || len(record) < 2 || len(record) != int(record[0])+uncounted {
		return nil, errors.New("the record is not as long as it says")
	}
	last := len(record) - 1
	for _, b := range record[:last] {
		total -= b
	}
	if record[last] != total {
		return nil, fmt.Errorf("bad checksum: the record has %02X, but its bytes give %02X", record[last], total)
	}
	return record[1:last], nil
}

func bigEndian(p []byte) (n uint32) {
	for _, b := range p {
		n = n<<8 | uint32(b)
	}
	return n
}

func (r *records) readHEX(line []byte) error {
	const data, end, segmentBase, segmentStart, linearBase, linearStart = 0, 1, 2, 3, 4, 5
	if line[0] != ':' {
		return errors.New("a record of Intel HEX starts with a colon")
	}
	record, err := decodeRecord(line[1:], 5, 0)
	if err != nil {
		return err
	}
	offset, kind, body := bigEndian(record[:2]), record[2], record[3:]
	if r.ended = kind == end; kind > linearStart {
		return fmt.Errorf("there is no record of type %02X", kind)
	}
	if want := []int{len(body), 0, 2, 4, 2, 4}[kind]; len(body) != want {
		return fmt.Errorf("a record of type %02X has %d bytes, not %d", kind, want, len(body))
	}
	switch value := bigEndian(body); kind {
	case data:
		if room := 1<<16 - int(offset); r.segmented && len(body) > room {
			return errors.Join(r.add(r.base+offset, body[:room]), r.add(r.base, body[room:]))
		}
		return r.add(r.base+offset, body)
	case end: // files that are joined go on behind it
		r.base, r.segmented = 0, false
	case segmentBase:
		r.base, r.segmented = value<<4, true
	case linearBase:
		r.base, r.segmented = value<<16, false
	case segmentStart:
		r.start(value>>16<<4 + value&0xFFFF)
	case linearStart:
		r.start(value)
	}
	return nil
}

func (r *records) readS(line []byte) error {
	if len(line) < 2 || line[0] != 'S' && line[0] != 's' || line[1] < '0' || line[1] > '9' || line[1] == '4' {
		return errors.New("an S-record starts with S and a digit other than 4")
	}
	record, err := decodeRecord(line[2:], 1, 0xFF)
	kind := line[1] - '0'
	width := [10]int{2, 2, 3, 4, 0, 2, 3, 4, 3, 2}[kind]
	if err != nil {
		return err
	} else if len(record) < width {
		return errors.New("the record is too short for its address")
	}
	value := bigEndian(record[:width])
	r.ended = kind >= 5 // without a start address, some tools end with the count
	switch kind {
	case 0:
		r.counted = 0
	case 1, 2, 3:
		r.counted++
		return r.add(value, record[width:])
	case 5, 6:
		if value != r.counted {
			return fmt.Errorf("the record counts %d data records, but there are %d", value, r.counted)
		}
	default:
		r.counted = 0
		r.start(value)
	}
	return nil
}

// start takes the first start address. Tools write 0 where they have none.
func (r *records) start(entry uint32) {
	if r.img.noEntry && entry != 0 {
		r.img.Entry, r.img.noEntry = bus.Addr(entry), false
	}
}

func (r *records) add(addr uint32, data []byte) error {
	size := uint32(len(data))
	switch n := len(r.runs); {
	case size == 0:
		return nil
	case uint64(addr)+uint64(size) > 1<<32:
		return errors.New("the record runs past the end of the address space")
	case n > 0 && r.runs[n-1].end() == uint64(addr):
		r.runs[n-1].Data = append(r.runs[n-1].Data, data...)
		r.runs[n-1].Size += size
	default:
		r.runs = append(r.runs, Segment{Addr: bus.Addr(addr), Data: slices.Clone(data), Size: size})
	}
	r.lines = append(r.lines, recordPlace{bus.Addr(addr), size, uint32(r.line)})
	return nil
}
