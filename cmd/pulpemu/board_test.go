package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/host/pins"
	"github.com/pulpemu/pulpemu/wire"
)

func boardFile(t *testing.T, name string) string { return testenv.Path(t, "testdata/board/"+name) }

func scratchFile(t *testing.T, name, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(contents), 0o644))
	return path
}

func pinsIn(t *testing.T, vcd string) []wire.Change {
	t.Helper()
	changes, err := pins.Read(strings.NewReader(contentsOf(t, vcd)))
	require.NoError(t, err)
	return changes
}

func TestAButtonIsPressedAtItsTime(t *testing.T) {
	script, vcd := scratchFile(t, "press.txt", "7ms gpio3 1\n"), scratchFile(t, "out.vcd", "")
	for _, model := range []string{"rtl", "gvsoc"} {
		for _, sleep := range []string{"0", "1"} {
			run := []string{"run", "--stats", "--model", model, "--set", "sleep=" + sleep, boardFile(t, "button.elf")}
			got := pulpemu(t, append(run, "--pins", script, "--vcd", vcd)...)
			assert.Equal(t, "press the button\npressed\n", got.stdout, got.stderr)
			assert.InDelta(t, 7, statistic(t, got.stderr, "guest time"), 0.01)
			assert.Equal(t, []wire.Change{{At: 7 * time.Millisecond, Wire: wire.GPIO0 + 3, High: true}}, pinsIn(t, vcd))
			assert.Equal(t, got.stdout, pulpemu(t, append(run, "--pins", vcd)...).stdout)
		}
	}
	assert.Contains(t, pulpemu(t, "run", boardFile(t, "button.elf")).stderr, "nothing drives gpio3")
}

func TestBlinkGivesThreePulses(t *testing.T) {
	for _, model := range []string{"rtl", "gvsoc"} {
		vcd := scratchFile(t, "out.vcd", "")
		require.Equal(t, outcome{}, pulpemu(t, "run", "--model", model, "--vcd", vcd, boardFile(t, "blink.elf")))
		var levels []string
		for _, change := range pinsIn(t, vcd) {
			levels = append(levels, fmt.Sprint(change.Wire, change.High))
		}
		assert.Equal(t, strings.Repeat("gpio5 true,gpio5 false,", 2)+"gpio5 true", strings.Join(levels, ","))
	}
}

// busBoard has the files of the parts that buses.c expects.
type busBoard struct{ firmware, flash, eeprom, sensor string }

func newBusBoard(t *testing.T) busBoard {
	return busBoard{
		testenv.Compile(t, "buses.c", contentsOf(t, boardFile(t, "buses.c"))),
		scratchFile(t, "flash", "AB"), scratchFile(t, "eeprom", strings.Repeat("1", 256)), scratchFile(t, "sensor", "xyz"),
	}
}

func (b busBoard) flags(options string) []string {
	return []string{"--spi", "0:flash" + options + ":" + b.flash, "--i2c", "0:0x50:eeprom" + options + ":" + b.eeprom, "--i2c", "1:72:registers" + options + ":" + b.sensor}
}

func (b busBoard) run(t *testing.T, options string, flags ...string) outcome {
	return pulpemuWith(t.Context(), "hi", slices.Concat([]string{"run", b.firmware}, b.flags(options), flags)...)
}

const busesFirstRun = "\xef\x40\x18ABok12yhi"

func TestPartsFilesChangeOnlyOnRequest(t *testing.T) {
	b := newBusBoard(t)
	assert.Equal(t, outcome{stdout: busesFirstRun}, b.run(t, ""))
	assert.Equal(t, "AB", contentsOf(t, b.flash))
	sensor, _ := os.Stat(b.sensor)

	assert.Equal(t, outcome{stdout: busesFirstRun}, b.run(t, ",save"))
	assert.Equal(t, "2"+strings.Repeat("1", 255), contentsOf(t, b.eeprom))
	assert.True(t, "ABok"+strings.Repeat("\xff", 16<<20-4) == contentsOf(t, b.flash))
	unwritten, _ := os.Stat(b.sensor)
	assert.True(t, os.SameFile(sensor, unwritten))
	assert.Contains(t, b.run(t, "").stdout, "ok23")
}

func TestTheVCDChangesNoCountAndIsTheSameOnEveryEngine(t *testing.T) {
	b := newBusBoard(t)
	plain := b.run(t, "", "--stats")
	var dumps []string
	for _, way := range []string{"--engine=auto", "--engine=interp", "--trace=" + scratchFile(t, "trace", "")} {
		vcd := scratchFile(t, "out.vcd", "")
		watched := b.run(t, "", "--stats", way, "--vcd", vcd)
		for _, name := range []string{"instructions", "elapsed cycles", "active cycles", "IMISS"} {
			assert.Equal(t, statistic(t, plain.stderr, name), statistic(t, watched.stderr, name))
		}
		dumps = append(dumps, contentsOf(t, vcd))
	}
	assert.True(t, dumps[0] == dumps[1] && dumps[0] == dumps[2])
}

func TestSigrokDecodesTheVCD(t *testing.T) {
	sigrok, vcd := testenv.Need(t, "sigrok-cli"), scratchFile(t, "out.vcd", "")
	require.Equal(t, outcome{stdout: busesFirstRun}, newBusBoard(t).run(t, "", "--vcd", vcd))
	decode := func(decoder, output string) string {
		var stderr bytes.Buffer
		command := exec.CommandContext(t.Context(), sigrok, "-I", "vcd:downsample=20", "-i", vcd, "-P", decoder, output[:2], output[3:])
		command.Stderr = &stderr
		decoded, err := command.Output()
		require.NoError(t, err, stderr.String())
		return string(decoded)
	}
	const uart, spi = "uart:tx=uart_tx:rx=uart_rx:baudrate=115200", "spi:clk=spi_sck:mosi=spi_mosi:miso=spi_miso:cs=spi_cs0"
	assert.Equal(t, busesFirstRun, decode(uart, "-B uart=tx"))
	assert.Equal(t, "hi", decode(uart, "-B uart=rx"))
	assert.Regexp(t, "^9f000000"+"06"+"020000026f6b"+"(0500)+"+"030000000000"+"6b00000200$", fmt.Sprintf("%x", decode(spi, "-B spi=mosi")))
	assert.Regexp(t, "^00ef4018"+"00"+"000000000000"+"(0003)+0000"+"000000004142"+"0000000000$", fmt.Sprintf("%x", decode(spi, "-B spi=miso")))

	i2c := func(bus string) string {
		said := decode("i2c:scl=i2c"+bus+"_scl:sda=i2c"+bus+"_sda", "-A i2c=address-read:address-write:data-read:data-write:nack:stop")
		return strings.Join(regexp.MustCompile(`(?m)\w\w$`).FindAllString(strings.NewReplacer("Write", "w.", "Read", "r.", "NACK", "no", "Stop", "__").Replace(said), -1), " ")
	}
	assert.Regexp(t, "^50 00 50 31 no __ 50 00 32 __ (50 no )+50 00 50 32 no __$", i2c("0"))
	assert.Equal(t, "48 01 48 79 no __", i2c("1"))
	assert.Contains(t, decode("pwm:data=pwm0_0", "-A pwm=duty-cycle"), "25.000000%")
}

func TestTheVCDNamesTheRunningTask(t *testing.T) {
	vcd := scratchFile(t, "out.vcd", "")
	require.Equal(t, 5, pulpemu(t, "run", "--vcd", vcd, debuggedFirmware(t)).status)
	assert.Equal(t, []string{"s(start-up) task", "sgreeter task", "sIDLE task", "sgreeter task"}, regexp.MustCompile(`(?m)^s.*`).FindAllString(contentsOf(t, vcd), -1))
}

func TestTheBoardReplaysUnderReverseExecution(t *testing.T) {
	b := newBusBoard(t)
	b.firmware = testenv.Compile(t, "buses.c", strings.Replace(contentsOf(t, boardFile(t, "buses.c")), "start(UART, RECEIVE, got + 10, 2);", `__asm__ volatile("finish: nop");`, 1))
	dumps := [...]string{scratchFile(t, "plain.vcd", ""), scratchFile(t, "debugged.vcd", ""), scratchFile(t, "changed.vcd", "")}
	flags := append(b.flags(""), b.firmware, "--pins", scratchFile(t, "pins", "1ms gpio0 1\n2ms gpio0 0"), "--vcd")
	plain := pulpemu(t, slices.Concat([]string{"run"}, flags, dumps[:1])...)
	debug := func(dump string, inThePast ...string) outcome {
		address, wait := awaitGDB(t.Context(), t, append(flags, dump)...)
		batchGDB(t, b.firmware, slices.Concat(
			[]string{"target remote " + address, "break *finish", "continue", "delete", "break main", "reverse-continue", "delete"}, inThePast, []string{"continue"})...)
		return wait()
	}
	assert.Equal(t, plain.stdout, debug(dumps[1]).stdout)
	assert.True(t, contentsOf(t, dumps[0]) == contentsOf(t, dumps[1]))

	assert.Equal(t, plain.stdout[:11]+"!", debug(dumps[2], "set var got[11] = '!'").stdout)
	assert.Contains(t, contentsOf(t, dumps[2]), "took another course")
	assert.Len(t, pinsIn(t, dumps[2]), 4)
}

func TestMistakesAboutTheBoardAreRefusedBeforeTheRun(t *testing.T) {
	small, large := scratchFile(t, "small", "1ms gpio3 1\nsoon gpio3 0\n"), scratchFile(t, "large", strings.Repeat("x", 512<<10))
	for line, want := range map[string]string{
		"--pins SMALL":                                 "line 2",
		"--pins SMALL --vcd SMALL":                     "already in use",
		"--spi SMALL":                                  "expected CS:flash:FILE",
		"--spi 4:flash:SMALL":                          "there is no chip select 4",
		"--spi 0:eeprom:SMALL":                         "the only SPI part is flash",
		"--spi 0:flash:SMALL.missing":                  "small.missing",
		"--spi 0:flash,size=3M:SMALL":                  "a power of two",
		"--spi 0:flash,size=64K:LARGE":                 "do not fit",
		"--spi 0:flash,keep:SMALL":                     "the options are save and size",
		"--spi 0:flash:SMALL --spi 0:flash:SMALL":      "already has a part",
		"--spi 0:flash:SMALL --spi 1:flash,save:SMALL": "already in use",
		"--spi 0:flash:SMALL --model gvsoc":            "only the rtl model",
		"--i2c 2:0x50:eeprom:SMALL":                    "there is no I2C bus 2",
		"--i2c 0:0xA0:eeprom:SMALL":                    "it is 0x50",
		"--i2c 0:5a:eeprom:SMALL":                      "not a 7-bit address",
		"--i2c 0:0x51:eeprom,size=1K:SMALL":            "a multiple of 4",
		"--i2c 0:0x50:eeprom,save:LARGE":               "more than 262144 bytes",
	} {
		args := strings.Fields(line)
		for i := range args {
			args[i] = strings.NewReplacer("SMALL", small, "LARGE", large).Replace(args[i])
		}
		got := pulpemu(t, append([]string{"run", boardFile(t, "button.elf")}, args...)...)
		assert.Equal(t, outcome{status: 125, stderr: got.stderr}, got, line)
		assert.Contains(t, got.stderr, want, line)
	}
	assert.Len(t, contentsOf(t, large), 512<<10)
}

func TestStudiesHaveTheBoard(t *testing.T) {
	button, press := boardFile(t, "button.elf"), scratchFile(t, "press.txt", "7ms gpio3 1\n")
	for _, command := range [][]string{{"compare", button, button}, {"sweep", "--vary=sleep=0,1", button}} {
		got := pulpemu(t, append(command, "--by=cycles", "--format=json", "--pins", press)...)
		require.Zero(t, got.status, got.stderr)
		assert.Len(t, regexp.MustCompile(`"nanoseconds": 700\d{4},`).FindAllString(got.stdout, -1), 2)
		assert.Contains(t, pulpemu(t, append(command, "--pins", press, "--html", press)...).stderr, "already in use")
		assert.Contains(t, pulpemu(t, append(command, "--spi", "0:flash,save:"+press)...).stderr, "only pulpemu run can save")
		assert.Contains(t, fmt.Sprint(pulpemu(t, append(command, "--model=gvsoc", "--spi", "0:flash:"+press)...)), "rtl")
	}
	assert.Contains(t, pulpemu(t, "compare", "--pins", press, scratchFile(t, "a.log", "a time : 1\n")).stderr, "no input is an ELF file")
}

func TestEachRunOfAStudyHasPartsOfItsOwn(t *testing.T) {
	b := newBusBoard(t)
	// This main prints the EEPROM's byte as it was before use_i2c added 1 to it.
	drivers, _, _ := strings.Cut(contentsOf(t, boardFile(t, "buses.c")), "int main")
	firmware := testenv.Compile(t, "buses.c", drivers+`int main(void) {
		REGISTER(0x1a102000) = 15;
		REGISTER(0x1a109800) = 1 << 26;
		use_flash();
		use_i2c();
		for (const char *c = "byte time : ?\n"; *c; c++) REGISTER(0x1a10f000) = *c == '?' ? got[7] : *c;
		return 0;
	}`)
	got := pulpemu(t, slices.Concat([]string{"compare", "--format=csv", firmware, firmware, firmware}, b.flags(""))...)
	assert.Equal(t, 3, strings.Count(got.stdout, ",byte,1,"), got)
	assert.Equal(t, strings.Repeat("1", 256), contentsOf(t, b.eeprom))
}

func TestListedPointsHaveTheBoardsFiles(t *testing.T) {
	button, data := boardFile(t, "button.elf"), scratchFile(t, "FILE", "7ms gpio3 1\n")
	t.Chdir(filepath.Dir(data))
	got := pulpemu(t, "sweep", "--list", "--vary=sleep=0", button, "--load=FILE@0x1c070000", "--pins=FILE", "--i2c=0:80:eeprom:FILE")
	assert.Contains(t, got.stdout, strings.ReplaceAll("--load=FILE@0x1c070000' --pins=FILE --i2c=0:80:eeprom:FILE ", "FILE", data))
}

func TestResultsKnowTheirFilesByContents(t *testing.T) {
	const first, second = "7ms gpio3 1\n", "8ms gpio3 1\n"
	button, saved := boardFile(t, "button.elf"), scratchFile(t, "saved.json", "")
	for _, flag := range []string{"--pins=%s", "--load=%s@0x1c070000", "--spi=0:flash:%s", "--i2c=1:80:registers:%s"} {
		file, common := scratchFile(t, "data", first), []string{"--max-time=10ms", "--set=sleep=0", button}
		pulpemu(t, slices.Concat([]string{"run", "--json", saved, fmt.Sprintf(flag, file)}, common)...)
		assert.Contains(t, contentsOf(t, saved), fmt.Sprintf(`"sha256": "%x"`, sha256.Sum256([]byte(first))))
		against := func(path string) string {
			got := pulpemu(t, slices.Concat([]string{"compare", "--by=cycles", "--allow-limit", fmt.Sprintf(flag, path), saved}, common)...)
			require.Zero(t, got.status, got.stderr)
			return got.stdout
		}
		assert.NotContains(t, against(file), "another machine")
		assert.NotContains(t, against(scratchFile(t, "copy", first)), "another machine")
		assert.Contains(t, against(scratchFile(t, "other", second)), "run it with "+fmt.Sprintf(flag, file)+" and without")
		require.NoError(t, os.WriteFile(file, []byte(second), 0o644))
		assert.Contains(t, against(file), "with the same contents in "+file)
	}
}
