package loader

import (
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// Types are walked entry by entry and to a bounded depth, because
// dwarf.Data.Type overflows the stack on a damaged file whose typedefs loop.
const maxTypeDepth = 32

// DWARF's codes for an address operand and for the encodings of base types.
const (
	opAddr = 0x03

	encodingBoolean      = 2
	encodingFloat        = 4
	encodingSigned       = 5
	encodingSignedChar   = 6
	encodingUnsigned     = 7
	encodingUnsignedChar = 8
)

// cursor is a part of a variable, narrowed by one selector after another.
type cursor struct {
	data         *dwarf.Data
	offset, size uint64
	kind         *dwarf.Entry // for an array, that of its elements; nil if unknown
	dimensions   []uint64     // those still to be indexed
}

// selectPart follows selectors, such as "[2].rate", from the start of a variable.
func selectPart(data *dwarf.Data, v *symbolEntry, selectors string) (p part, err error) {
	err = errors.New("the debug information is damaged")
	defer ignoreDamage()

	c := cursor{data: data, size: uint64(v.size)}
	c.enter(c.declaration(v.addr))
	if c.kind == nil && selectors != "" {
		return p, errors.New("selecting an element or a member needs debug information: build with -g")
	}
	for selectors != "" {
		end := strings.IndexAny(selectors[1:], ".[") + 1
		if end == 0 {
			end = len(selectors)
		}
		step := c.selectMember
		if selectors[0] == '[' {
			step = c.selectElement
		}
		if err := step(selectors[1:end]); err != nil {
			return p, err
		}
		selectors = selectors[end:]
	}
	if c.size == 0 || c.offset >= uint64(v.size) || c.size > uint64(v.size)-c.offset {
		return p, err
	}
	return c.part()
}

// declaration finds the entry that gives the type of the variable at addr.
func (c *cursor) declaration(addr bus.Addr) *dwarf.Entry {
	if c.data == nil {
		return nil
	}
	location := string(binary.LittleEndian.AppendUint32([]byte{opAddr}, uint32(addr)))
	for r, closers := c.data.Reader(), 0; closers < maxNesting; {
		e, err := r.Next()
		if e == nil || err != nil {
			break
		}
		if closers++; e.Tag != 0 {
			closers = 0
		}
		if e.Tag != dwarf.TagVariable {
			continue
		}
		if expression, _ := e.Val(dwarf.AttrLocation).([]byte); string(expression) == location {
			if declared := c.follow(e, dwarf.AttrSpecification); declared != nil && e.Val(dwarf.AttrType) == nil {
				return declared
			}
			return e
		}
	}
	return nil
}

// maxNesting bounds a run of empty entries, which a dwarf.Reader yields for
// ever at the end of a damaged unit.
const maxNesting = 1024

func (c *cursor) follow(e *dwarf.Entry, attr dwarf.Attr) *dwarf.Entry {
	if e == nil {
		return nil
	}
	offset, ok := e.Val(attr).(dwarf.Offset)
	if !ok {
		return nil
	}
	r := c.data.Reader()
	r.Seek(offset)
	target, _ := r.Next()
	return target
}

func (c *cursor) children(parent *dwarf.Entry, tag dwarf.Tag) []*dwarf.Entry {
	r := c.data.Reader()
	r.Seek(parent.Offset)
	if _, err := r.Next(); err != nil || !parent.Children {
		return nil
	}
	var children []*dwarf.Entry
	for last := parent.Offset; ; r.SkipChildren() {
		e, _ := r.Next()
		if e == nil || e.Tag == 0 || e.Offset <= last {
			return children
		}
		if last = e.Offset; e.Tag == tag {
			children = append(children, e)
		}
	}
}

// enter takes on the type of a variable or member, without its qualifiers.
func (c *cursor) enter(owner *dwarf.Entry) {
	c.kind, c.dimensions = nil, nil
	for range maxTypeDepth {
		if owner = c.follow(owner, dwarf.AttrType); owner == nil {
			return
		}
		switch owner.Tag {
		case dwarf.TagTypedef, dwarf.TagConstType, dwarf.TagVolatileType, dwarf.TagRestrictType, dwarf.TagAtomicType:
		case dwarf.TagArrayType:
			for _, subrange := range c.children(owner, dwarf.TagSubrangeType) {
				count := number(subrange, dwarf.AttrCount)
				if subrange.Val(dwarf.AttrUpperBound) != nil {
					count = number(subrange, dwarf.AttrUpperBound) + 1
				}
				c.dimensions = append(c.dimensions, uint64(count))
			}
		default:
			c.kind = owner
			return
		}
	}
}

func number(e *dwarf.Entry, attr dwarf.Attr) int64 {
	n, _ := e.Val(attr).(int64)
	return n
}

func nameOf(e *dwarf.Entry) string {
	name, _ := e.Val(dwarf.AttrName).(string)
	return name
}

func (c *cursor) selectElement(selector string) error {
	digits, closed := strings.CutSuffix(selector, "]")
	index, err := strconv.ParseUint(digits, 0, 32)
	switch {
	case !closed || err != nil:
		return fmt.Errorf("[%s is not an index", selector)
	case len(c.dimensions) == 0:
		return errors.New("only an array can be indexed")
	case index >= c.dimensions[0]:
		return fmt.Errorf("the array has %d elements", c.dimensions[0])
	}
	c.size /= c.dimensions[0]
	c.offset += index * c.size
	c.dimensions = c.dimensions[1:]
	return nil
}

func (c *cursor) members() []*dwarf.Entry {
	if c.kind == nil || len(c.dimensions) > 0 {
		return nil
	}
	return c.children(c.kind, dwarf.TagMember)
}

func (c *cursor) selectMember(name string) error {
	var names []string
	for _, member := range c.members() {
		if nameOf(member) != name {
			names = append(names, nameOf(member))
			continue
		}
		if member.Val(dwarf.AttrBitSize) != nil {
			return errors.New("a bit field cannot be set")
		}
		offset := number(member, dwarf.AttrDataMemberLoc)
		if expression, ok := member.Val(dwarf.AttrDataMemberLoc).([]byte); ok && len(expression) > 0 {
			// DWARF 2 wraps the offset in one DW_OP_plus_uconst.
			n, _ := binary.Uvarint(expression[1:])
			offset = int64(n)
		}
		c.offset += uint64(offset)
		c.enter(member)
		c.size = c.typeSize()
		return nil
	}
	return fmt.Errorf("no member named %s%s", name, suggest.Hint(name, names))
}

func (c *cursor) typeSize() uint64 {
	if c.kind == nil {
		return 0
	}
	size := uint64(number(c.kind, dwarf.AttrByteSize))
	if c.kind.Tag == dwarf.TagPointerType {
		size = 4
	}
	for _, count := range c.dimensions {
		size = min(size, math.MaxUint32) * min(count, math.MaxUint32)
	}
	return size
}

// part says how to write a value to where the cursor stands.
func (c *cursor) part() (part, error) {
	p := part{offset: c.offset, size: c.size}
	if c.kind == nil {
		return p, nil
	}
	encoding := number(c.kind, dwarf.AttrEncoding)
	switch members := c.members(); {
	case len(c.dimensions) == 1 && (encoding == encodingSignedChar || encoding == encodingUnsignedChar) && nameOf(c.kind) == "char":
		p.form = formText
	case len(c.dimensions) > 0:
		return p, errors.New("this is an array: select an element, such as [0]")
	case len(members) > 0:
		return p, fmt.Errorf("this is a structure: select a member, such as .%s", nameOf(members[0]))
	case c.kind.Tag == dwarf.TagEnumerationType:
		for _, e := range c.children(c.kind, dwarf.TagEnumerator) {
			p.enumerators = append(p.enumerators, enumerator{nameOf(e), number(e, dwarf.AttrConstValue)})
		}
	case encoding == encodingBoolean:
		p.form, p.enumerators = formBoolean, []enumerator{{"false", 0}, {"true", 1}}
	case encoding == encodingFloat:
		p.form = formFloat
	case encoding == encodingSigned || encoding == encodingSignedChar:
		p.form = formSigned
	case encoding == encodingUnsigned || encoding == encodingUnsignedChar:
		p.form = formUnsigned
	}
	return p, nil
}
