package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/host/partfile"
	"github.com/pulpemu/pulpemu/internal/session"
)

func pinsFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "pins", "drive GPIO inputs from a `FILE`: a VCD, or lines such as \"7ms gpio3 1\"", session.Pins)
}

func spiFlags(flags *pflag.FlagSet) feature {
	return partFlag(flags, "spi", "attach a flash; flash,save also writes it back (repeatable): `CS:flash:FILE`", partfile.ParseSPI)
}

func i2cFlags(flags *pflag.FlagSet) feature {
	return partFlag(flags, "i2c", "attach an eeprom or registers (repeatable): `BUS:ADDRESS:KIND:FILE`", partfile.ParseI2C)
}

func vcdFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "vcd", "write pins, buses, interrupt lines and the running task to a waveform `FILE`", session.VCD)
}

func partFlag(flags *pflag.FlagSet, name, usage string, parse func(string) (partfile.Spec, error)) feature {
	texts := flags.StringArray(name, nil, usage)
	return func(*console) (features []session.Feature, _ error) {
		for _, text := range *texts {
			spec, err := parse(text)
			if err != nil {
				return nil, fmt.Errorf("--%s %s: %w", name, text, err)
			}
			features = append(features, session.Part(spec))
		}
		return features, nil
	}
}
