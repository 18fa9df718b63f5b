package gdbstub

import (
	"encoding/binary"
	"errors"

	"github.com/pulpemu/pulpemu/bus"
)

// Expression is a breakpoint's condition, in the bytecode of GDB's agent expressions.
type Expression []byte

// Inspector is what an Expression reads. Every Target is one.
type Inspector interface {
	ReadRegister(thread ThreadID, number int) (uint32, bool)
	ReadMemory(addr bus.Addr, p []byte) error
}

type opcode uint8

// The operations that a condition can hold. The gaps are for floats and tracing.
const (
	opAdd opcode = iota + 0x02
	opSub
	opMul
	opDivSigned
	opDivUnsigned
	opRemSigned
	opRemUnsigned
	opShiftLeft
	opShiftRightSigned
	opShiftRightUnsigned
	_
	_
	opNot
	opAnd
	opOr
	opXor
	opComplement
	opEqual
	opLessSigned
	opLessUnsigned
	opSignExtend
	opRef8
	opRef16
	opRef32
	opRef64
)

const (
	opIfGoto opcode = iota + 0x20
	opGoto
	opConst8
	opConst16
	opConst32
	opConst64
	opRegister
	opEnd
	opDup
	opPop
	opZeroExtend
	opSwap

	opPick   opcode = 0x32
	opRotate opcode = 0x33
)

const (
	deepestStack = 64
	// mostOperations ends bytecode that jumps backwards for ever, which GDB's never does.
	mostOperations = maxPacket
)

var errExpression = errors.New("the expression cannot be evaluated")

// Evaluate gives the expression's value in the running thread.
func (e Expression) Evaluate(target Inspector) (uint64, error) {
	v := evaluation{code: e, target: target}
	for range mostOperations {
		op := opcode(v.operand(1))
		if op == opEnd {
			if result := v.pop(); !v.failed {
				return result, nil
			}
		}
		if v.execute(op); v.failed {
			break
		}
	}
	return 0, errExpression
}

// evaluation is the stack machine. After a failure it computes with zeros.
type evaluation struct {
	code   Expression
	target Inspector
	next   int
	stack  [deepestStack]uint64
	depth  int
	failed bool
}

func (v *evaluation) operand(size int) (value uint64) {
	if v.next+size > len(v.code) {
		v.failed = true
		return 0
	}
	for _, b := range v.code[v.next:][:size] {
		value = value<<8 | uint64(b)
	}
	v.next += size
	return value
}

func (v *evaluation) push(values ...uint64) {
	v.failed = v.failed || v.depth+len(values) > deepestStack
	v.depth += copy(v.stack[v.depth:], values)
}

func (v *evaluation) peek(below int) uint64 {
	if below >= v.depth {
		v.failed = true
		return 0
	}
	return v.stack[v.depth-1-below]
}

func (v *evaluation) pop() uint64 {
	top := v.peek(0)
	v.depth = max(v.depth-1, 0)
	return top
}

func (v *evaluation) execute(op opcode) {
	switch op {
	case opConst8, opConst16, opConst32, opConst64:
		v.push(v.operand(1 << (op - opConst8)))
	case opRef8, opRef16, opRef32, opRef64:
		// GDB adds to addresses in 64 bits, and leaves the target to cut them.
		var bytes [8]byte
		err := v.target.ReadMemory(bus.Addr(v.pop()), bytes[:1<<(op-opRef8)])
		v.failed = v.failed || err != nil
		v.push(binary.LittleEndian.Uint64(bytes[:]))
	case opRegister:
		value, ok := v.target.ReadRegister(AnyThread, int(v.operand(2)))
		v.failed = v.failed || !ok
		v.push(uint64(value))
	case opGoto, opIfGoto:
		if to := v.operand(2); op == opGoto || v.pop() != 0 {
			v.next = int(to)
		}
	case opSignExtend:
		unused := 64 - min(v.operand(1), 64)
		v.push(uint64(int64(v.pop()<<unused) >> unused))
	case opZeroExtend:
		unused := 64 - min(v.operand(1), 64)
		v.push(v.pop() << unused >> unused)
	case opNot:
		v.push(truth(v.pop() == 0))
	case opComplement:
		v.push(^v.pop())
	case opDup:
		v.push(v.peek(0))
	case opPick:
		v.push(v.peek(int(v.operand(1))))
	case opPop:
		v.pop()
	case opSwap:
		b, a := v.pop(), v.pop()
		v.push(b, a)
	case opRotate:
		c, b, a := v.pop(), v.pop(), v.pop()
		v.push(c, a, b)
	default:
		b, a := v.pop(), v.pop()
		result, ok := combine(op, a, b)
		v.failed = v.failed || !ok
		v.push(result)
	}
}

func combine(op opcode, a, b uint64) (uint64, bool) {
	if b == 0 && op >= opDivSigned && op <= opRemUnsigned {
		return 0, false
	}
	switch op {
	case opAdd:
		return a + b, true
	case opSub:
		return a - b, true
	case opMul:
		return a * b, true
	case opDivSigned:
		return uint64(int64(a) / int64(b)), true
	case opDivUnsigned:
		return a / b, true
	case opRemSigned:
		return uint64(int64(a) % int64(b)), true
	case opRemUnsigned:
		return a % b, true
	case opShiftLeft:
		return a << b, true
	case opShiftRightSigned:
		return uint64(int64(a) >> b), true
	case opShiftRightUnsigned:
		return a >> b, true
	case opAnd:
		return a & b, true
	case opOr:
		return a | b, true
	case opXor:
		return a ^ b, true
	case opEqual:
		return truth(a == b), true
	case opLessSigned:
		return truth(int64(a) < int64(b)), true
	case opLessUnsigned:
		return truth(a < b), true
	}
	return 0, false
}

func truth(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
