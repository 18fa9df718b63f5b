package partfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheFileIsAllThatFollowsTheKind(t *testing.T) {
	const text = `1:080:EEPROM,Size=4K,save:C:\Data,old.bin`
	spec, err := ParseI2C(text)
	require.NoError(t, err)
	assert.Equal(t, Spec{Flag: "--i2c", Text: text, Path: `C:\Data,old.bin`, Save: true, kind: eeprom, place: 1, address: 80, size: 4096}, spec)
}

func TestAFileOfAPartsSizeIsTheWholePart(t *testing.T) {
	for length, size := range map[int]int{0: 32 << 10, 64: 32 << 10, 128: 128, 300: 32 << 10, 2048: 2048, 40_000: 64 << 10} {
		assert.Equal(t, size, Spec{}.sizeFor(make([]byte, length), 128, usualEEPROM), length)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("0:flash,size=4M,save:data.bin")
	f.Add("1:0x50:registers:a:b")
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (Spec, error){ParseSPI, ParseI2C} {
			if spec, err := parse(text); err == nil {
				assert.True(t, spec.Path != "" && strings.HasSuffix(text, ":"+spec.Path))
				assert.GreaterOrEqual(t, spec.size, 0)
			}
		}
	})
}
