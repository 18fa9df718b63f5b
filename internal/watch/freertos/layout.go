package freertos

import (
	"debug/dwarf"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

const (
	wordSize = 4
	// maxNameSize bounds a task's name where DWARF does not give its length.
	maxNameSize = 64
	// maxTypeDepth bounds a chain of typedefs or members, which damaged DWARF can close into a ring.
	maxTypeDepth = 16
)

// field is a member of a guest structure. One that the build lacks has size 0.
type field struct {
	offset bus.Addr
	size   uint32
}

func (f field) read(mem Memory, base bus.Addr) (uint64, bool) {
	return integer(mem, base+f.offset, f.size)
}

func (f field) pointer(mem Memory, base bus.Addr) bus.Addr { return pointer(mem, base+f.offset) }

// layout gives the members that we read of List_t, ListItem_t and TCB_t.
type layout struct {
	listSize   uint32
	index, end field

	next, previous, owner, container field

	savedSP, stateItem, eventItem, priority, stack, name field
	number, notifyState, cost                            field
}

// defaultLayout is for firmware without DWARF. The size of a list tells which
// of the two options that move everything else are on.
func defaultLayout(listSize uint32) layout {
	var guard bus.Addr // configUSE_LIST_DATA_INTEGRITY_CHECK_BYTES
	switch listSize {
	case 20, 28: // with configUSE_MINI_LIST_ITEM and without
	case 32, 44:
		guard = wordSize
	default:
		listSize = 20
	}
	word := func(offset bus.Addr) field { return field{offset, wordSize} }
	itemSize := 20 + 2*guard
	afterItems := wordSize + 2*itemSize
	return layout{
		listSize: listSize, index: word(guard + 4), end: word(guard + 8),
		next: word(guard + 4), previous: word(guard + 8), owner: word(guard + 12), container: word(guard + 16),
		savedSP: word(0), stateItem: word(wordSize), eventItem: word(wordSize + itemSize),
		priority: word(afterItems), stack: word(afterItems + 4), name: field{afterItems + 8, maxNameSize},
	}
}

// refine replaces the defaults with what the compiler recorded.
func (l *layout) refine(data *dwarf.Data) {
	tcb, list := kernelTypes(data)
	if list != nil && list.ByteSize > 0 {
		l.listSize = uint32(list.ByteSize)
		l.index.locate(list, "pxIndex")
		l.end.locate(list, "xListEnd")
	}
	if tcb == nil {
		return
	}
	l.savedSP.locate(tcb, "pxTopOfStack")
	l.eventItem.locate(tcb, "xEventListItem")
	l.priority.locate(tcb, "uxPriority")
	l.stack.locate(tcb, "pxStack")
	l.name.locate(tcb, "pcTaskName")
	l.number.locate(tcb, "uxTCBNumber")
	l.notifyState.locate(tcb, "ucNotifyState")
	l.cost = costField(tcb, maxTypeDepth)
	if item := structOf(l.stateItem.locate(tcb, "xStateListItem")); item != nil {
		l.next.locate(item, "pxNext")
		l.previous.locate(item, "pxPrevious")
		l.owner.locate(item, "pvOwner")
		l.container.locate(item, "pvContainer")
		l.container.locate(item, "pxContainer")
	}
}

// locate makes f the named member of parent, if there is one, and gives its type.
func (f *field) locate(parent *dwarf.StructType, name string) dwarf.Type {
	for _, member := range parent.Field {
		if member.Name == name {
			*f = fieldOf(member)
			return member.Type
		}
	}
	return nil
}

func fieldOf(member *dwarf.StructField) field {
	f := field{offset: bus.Addr(member.ByteOffset)}
	if t := unqualified(member.Type); t != nil {
		f.size = uint32(max(t.Size(), 0))
	}
	return f
}

// costField finds the cost in a kernel that its user has patched to keep one: an
// unsigned member, of the control block or of a structure in it, named "...cost".
func costField(parent *dwarf.StructType, depth int) field {
	for _, member := range parent.Field {
		switch t := unqualified(member.Type).(type) {
		case *dwarf.UintType:
			if strings.HasSuffix(strings.ToLower(member.Name), "cost") {
				return fieldOf(member)
			}
		case *dwarf.StructType:
			if depth == 0 {
				continue
			}
			if inner := costField(t, depth/2); inner.size != 0 {
				inner.offset += bus.Addr(member.ByteOffset)
				return inner
			}
		}
	}
	return field{}
}

// kernelTypes gives TCB_t and List_t. It goes by the variables' types, as the
// structures' own names have changed between releases.
func kernelTypes(data *dwarf.Data) (tcb, list *dwarf.StructType) {
	for reader := data.Reader(); tcb == nil || list == nil; {
		entry, err := reader.Next()
		if entry == nil || err != nil {
			break
		}
		if entry.Tag != dwarf.TagCompileUnit {
			reader.SkipChildren()
		}
		if entry.Tag != dwarf.TagVariable {
			continue
		}
		switch name, _ := entry.Val(dwarf.AttrName).(string); {
		case tcb == nil && (name == "pxCurrentTCB" || name == "pxCurrentTCBs"):
			tcb = structBehind(data, entry)
		case list == nil && name == "pxReadyTasksLists":
			list = structBehind(data, entry)
		}
	}
	return tcb, list
}

func structBehind(data *dwarf.Data, variable *dwarf.Entry) *dwarf.StructType {
	offset, ok := variable.Val(dwarf.AttrType).(dwarf.Offset)
	if !ok {
		return nil
	}
	t, err := data.Type(offset)
	if err != nil {
		return nil
	}
	return structOf(t)
}

// structOf looks through arrays and pointers for a completely declared structure.
func structOf(t dwarf.Type) *dwarf.StructType {
	for range maxTypeDepth {
		switch outer := unqualified(t).(type) {
		case *dwarf.PtrType:
			t = outer.Type
		case *dwarf.ArrayType:
			t = outer.Type
		case *dwarf.StructType:
			if outer.Incomplete {
				return nil
			}
			return outer
		}
	}
	return nil
}

func unqualified(t dwarf.Type) dwarf.Type {
	for range maxTypeDepth {
		switch outer := t.(type) {
		case *dwarf.TypedefType:
			t = outer.Type
		case *dwarf.QualType:
			t = outer.Type
		default:
			return t
		}
	}
	return nil
}
