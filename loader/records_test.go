package loader

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
)

const (
	hexBase, hexData, hexStart, hexEnd = ":020000041C00DE\n", ":048000000102030472\n", ":040000051C00800259\n", ":00000001FF\n"
	sData, sCount, sStart              = "S3091C0080000102030450\n", "S5030001FB\n", "S7051C0080025C\n"

	goodHEX = hexBase + hexData + hexStart + hexEnd
	goodS   = "S0030000FC\n" + sData + sCount + sStart
)

func TestRecordsAsEditorsSaveThem(t *testing.T) {
	for _, text := range []string{goodHEX, goodS} {
		for _, saved := range []string{
			text, strings.ToLower(text), strings.TrimSpace(text), "\xef\xbb\xbf\n" + text + "\x1a",
			strings.ReplaceAll(text, "\n", " \r\n\r\n"), strings.ReplaceAll(text, "\n", "\r"),
			"\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00", text + text,
		} {
			img, err := Parse([]byte(saved))
			require.NoError(t, err, "%q", saved)
			assert.Equal(t, []Segment{{Addr: 0x1C008000, Data: []byte{1, 2, 3, 4}, Size: 4}}, img.Segments)
			assert.Equal(t, bus.Addr(0x1C008002), img.Entry)
			assert.True(t, img.HasEntry())
		}
	}
}

func TestRecordsWithoutAStart(t *testing.T) {
	for _, text := range []string{hexBase + hexData + hexEnd, sData + sCount, sData + "S9030000FC"} {
		img, err := Parse([]byte(text))
		require.NoError(t, err)
		assert.False(t, img.HasEntry())
		assert.Equal(t, bus.Addr(0x1C008000), img.Entry)
	}
}

func TestBadRecordsAreNamedByTheirLine(t *testing.T) {
	for want, text := range map[string]string{
		"line 2: bad checksum: the record has 73, but its bytes give 72": hexBase + ":048000000102030473\n" + hexEnd,
		"line 3: bad checksum": "\n\nS3091C0080000102030451\n" + sStart,
		"line 3: its data at 0x1c008003 overlap those of line 2": hexBase + hexData + ":018003000973\n" + hexEnd,
		"line 2: the record is not as long as it says":           hexBase + ":0480000001020304\n",
		`line 2: "G" is no hexadecimal digit`:                    hexBase + ":04800000G102030472\n",
		"line 2: a record of Intel HEX starts with a colon":      hexBase + sData,
		"line 1: there is no record of type 06":                  ":00000006FA\n",
		"line 1: a record of type 04 has 2 bytes, not 0":         ":00000004FC\n",
		"line 3: the record counts 1 data records":               sData + sData + sCount,
		"line 1: the record runs past the end":                   "S307FFFFFFFF0102F9\n",
		"line 1: the record is too short":                        "S30200FD\n",
		"no end record after line 2":                             hexBase + hexData,
		"no data to load":                                        hexEnd,
		"limit of 16 MiB":                                        goodHEX + strings.Repeat("\n", MaxRecordsSize),
	} {
		_, err := Parse([]byte(text))
		assert.ErrorContains(t, err, want)
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(goodHEX)
	f.Add(goodS)
	f.Add(":020000021000EC\n:04FFFE0001020304F5\n" + hexEnd)
	f.Fuzz(func(t *testing.T, text string) {
		if !isRecords([]byte(text)) {
			return
		}
		if img, err := Parse([]byte(text)); err == nil {
			assert.LessOrEqual(t, 2*len(memoryOf(t, img)), len(text))
		} else {
			assert.NotContains(t, err.Error(), "\n")
		}
	})
}
