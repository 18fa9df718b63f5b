package main

import (
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/host/partfile"
	"github.com/pulpemu/pulpemu/internal/session"
)

// addBoardFlags gives what makes the board of them, once they are parsed. Only
// where there is a single run can parts be saved.
func addBoardFlags(flags *pflag.FlagSet, canSave bool) func() (*session.Board, error) {
	flash := "attach a flash"
	if canSave {
		flash += "; flash,save also writes it back"
	}
	pins := flags.String("pins", "", "drive GPIO inputs from a `FILE`: a VCD, or lines such as \"7ms gpio3 1\"")
	buses := []struct {
		texts *[]string
		parse func(string) (partfile.Spec, error)
	}{
		{flags.StringArray("spi", nil, flash+" (repeatable): `CS:flash:FILE`"), partfile.ParseSPI},
		{flags.StringArray("i2c", nil, "attach an eeprom or registers (repeatable): `BUS:ADDRESS:KIND:FILE`"), partfile.ParseI2C},
	}
	return func() (*session.Board, error) {
		if flags.Changed("pins") && *pins == "" {
			return nil, errors.New("--pins needs a file name")
		}
		board := &session.Board{Pins: *pins}
		for _, bus := range buses {
			for _, text := range *bus.texts {
				spec, err := bus.parse(text)
				if err == nil && spec.Save && !canSave {
					err = errors.New("only pulpemu run can save a part: here every run starts from the file as it is")
				}
				if err != nil {
					return nil, fmt.Errorf("%s %s: %w", spec.Flag, text, err)
				}
				board.Parts = append(board.Parts, spec)
			}
		}
		return board, nil
	}
}

func boardFlags(flags *pflag.FlagSet) feature {
	parsed := addBoardFlags(flags, true)
	return func(*console) ([]session.Feature, error) {
		board, err := parsed()
		if err != nil {
			return nil, err
		}
		return []session.Feature{board.Feature()}, nil
	}
}

func vcdFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "vcd", "write pins, buses, interrupt lines and the running task to a waveform `FILE`", session.VCD)
}
