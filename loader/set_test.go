package loader

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

const settingsSource = `#include <stdint.h>
extern volatile uint32_t count;
volatile uint32_t count = 1;
int8_t trim = 1;
uint64_t budget = 1;
float rate = 1;
double exact = 1;
_Bool verbose = 1;
enum { ROUND_ROBIN, LOWEST_COST, ROUNDS } policy = LOWEST_COST;
char label[4] = "abc";
uint16_t grid[2][3] = {{1}};
struct { uint8_t mode; int16_t limits[2]; unsigned flag : 1; } config = {1, {2, 3}, 1};
int zeroed;
int main(void) { static volatile int calls = 1; return calls; }
`

func bytesOf(t *testing.T, img *Image, name string) []byte {
	t.Helper()
	symbol, ok := img.Symbol(name)
	require.True(t, ok, name)
	data := img.Segments[0]
	return data.Data[symbol.Addr-data.Addr:][:symbol.Size]
}

func TestWithWritesTheValueInItsType(t *testing.T) {
	for _, debug := range []string{"-gdwarf-2", "-gdwarf-5"} {
		img := mustOpen(t, testenv.Compile(t, "settings.c", settingsSource, debug))
		for setting, want := range map[string][]byte{
			"count=0x01020304":            {4, 3, 2, 1},
			"count=1_000":                 {0xE8, 3, 0, 0},
			"trim=-128":                   {0x80},
			"budget=18446744073709551615": {255, 255, 255, 255, 255, 255, 255, 255},
			"rate=2":                      {0, 0, 0, 0x40},
			"exact=-0.5":                  {0, 0, 0, 0, 0, 0, 0xE0, 0xBF},
			"verbose=false":               {0},
			"policy=ROUNDS":               {2, 0, 0, 0},
			"label=x":                     {'x', 0, 0, 0},
			"grid[1][1]=9":                {1, 0, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0},
			"config.limits[1]=-1":         {1, 0, 2, 0, 255, 255, 1, 0},
			"calls.0=5":                   {5, 0, 0, 0},
		} {
			symbol, value, _ := strings.Cut(setting, "=")
			changed, err := img.With(symbol, value)
			require.NoError(t, err, setting)
			variable, _, err := img.findVariable(symbol)
			require.NoError(t, err)
			assert.Equal(t, want, bytesOf(t, changed, variable.raw), setting)
		}
		assert.Equal(t, []byte{1, 0, 0, 0}, bytesOf(t, img, "count"), "the original is unchanged")
	}
}

func TestWithExplainsARefusal(t *testing.T) {
	img := mustOpen(t, testenv.Compile(t, "settings.c", settingsSource))
	for setting, want := range map[string]string{
		"cuont=1":          "no symbol named cuont; did you mean count?",
		"gird[0][0]=1":     "no symbol named gird; did you mean grid?",
		"zeroed=1":         "zeroed is in .bss, which start-up code clears",
		"main=1":           "main is a function",
		"stack_limit=1":    "a label without a size",
		"count=-1":         "count: -1 is out of range: it holds 0 to 4294967295",
		"trim=128":         "it holds -128 to 127",
		"verbose=2":        "it holds 0 to 1",
		"count=1.5":        `"1.5" is not an integer`,
		"count=":           `"" is not an integer`,
		"rate=1e99":        "not a 32-bit float",
		"policy=ROUND":     "did you mean ROUNDS?",
		"policy=fifo":      "(ROUND_ROBIN, LOWEST_COST, ROUNDS)",
		"label=abcd":       "room for 3",
		"grid[0]=1":        "this is an array",
		"grid[2][0]=1":     "the array has 2 elements",
		"grid[x=1":         "[x is not an index",
		"count[0]=1":       "only an array can be indexed",
		"config=1":         "select a member, such as .mode",
		"config.mdoe=1":    "did you mean mode?",
		"config.flag=1":    "a bit field",
		"config.mode.up=1": "no member named up",
	} {
		symbol, value, _ := strings.Cut(setting, "=")
		_, err := img.With(symbol, value)
		assert.ErrorContains(t, err, want, setting)
	}
}

func TestWithGoesBySizeWithoutDebugInformation(t *testing.T) {
	img := mustOpen(t, testenv.Compile(t, "settings.c", settingsSource, "-g0"))
	for _, value := range []string{"255", "-1"} {
		changed, err := img.With("trim", value)
		require.NoError(t, err)
		assert.Equal(t, []byte{255}, bytesOf(t, changed, "trim"))
	}
	_, err := img.With("trim", "256")
	assert.ErrorContains(t, err, "it holds -128 to 255")
	_, err = img.With("grid", "1")
	assert.ErrorContains(t, err, "it has 12 bytes")
	_, err = img.With("grid[0][0]", "1")
	assert.ErrorContains(t, err, "build with -g")
}
