package gdbstub

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
)

// maxPacket is the longest payload that we take or send.
const maxPacket = 0x4000

const (
	interruptByte = 0x03
	escapeByte    = '}'
	escapeMask    = 0x20
)

type messageKind uint8

const (
	packet    messageKind = iota
	corrupt               // a packet with a wrong checksum
	oversized             // a packet longer than maxPacket
	resend                // the peer's "-"
	interrupt             // Ctrl-C
)

// message is one thing that the peer sent.
type message struct {
	kind    messageKind
	payload string
}

// readMessage skips acknowledgements and noise up to the next message.
func readMessage(r *bufio.Reader) (message, error) {
	for {
		b, err := r.ReadByte()
		switch {
		case err != nil:
			return message{}, err
		case b == '$':
			return readPacket(r)
		case b == '-':
			return message{kind: resend}, nil
		case b == interruptByte:
			return message{kind: interrupt}, nil
		}
	}
}

func readPacket(r *bufio.Reader) (message, error) {
	var payload []byte
	var sum byte
	for {
		b, err := r.ReadByte()
		if err != nil {
			return message{}, err
		}
		if b == '#' {
			break
		}
		if b == '$' { // the sender gave up on the packet and starts again
			payload, sum = nil, 0
			continue
		}
		sum += b
		if len(payload) <= maxPacket {
			payload = append(payload, b)
		}
	}
	var digits [2]byte
	for i := range digits {
		var err error
		if digits[i], err = r.ReadByte(); err != nil {
			return message{}, err
		}
		if digits[i] == '$' {
			return message{kind: corrupt}, r.UnreadByte()
		}
	}
	if claimed, err := strconv.ParseUint(string(digits[:]), 16, 8); err != nil || byte(claimed) != sum {
		return message{kind: corrupt}, nil
	}
	if len(payload) > maxPacket {
		return message{kind: oversized}, nil
	}
	return message{payload: string(payload)}, nil
}

// frame wraps a payload, in which any binary data is already escaped.
func frame(payload string) string {
	var sum byte
	for i := range len(payload) {
		sum += payload[i]
	}
	return fmt.Sprintf("$%s#%02x", payload, sum)
}

func escape(data string) string {
	var b strings.Builder
	for i := range len(data) {
		c := data[i]
		if c == '$' || c == '#' || c == '*' || c == escapeByte {
			b.WriteByte(escapeByte)
			c ^= escapeMask
		}
		b.WriteByte(c)
	}
	return b.String()
}

func unescape(text string) ([]byte, error) {
	data := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == escapeByte {
			if i++; i == len(text) {
				return nil, errMalformed
			}
			c = text[i] ^ escapeMask
		}
		data = append(data, c)
	}
	return data, nil
}
