package execmem

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func address(pages []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(pages))) }

func allocate(size int) ([]byte, error) {
	base, err := windows.VirtualAlloc(0, uintptr(size), windows.MEM_COMMIT|windows.MEM_RESERVE, windows.PAGE_READONLY)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice((*byte)(unsafe.Add(nil, base)), size), nil
}

func protect(pages []byte, writable bool) error {
	var old uint32
	if writable {
		return windows.VirtualProtect(address(pages), uintptr(len(pages)), windows.PAGE_READWRITE, &old)
	}
	return windows.VirtualProtect(address(pages), uintptr(len(pages)), windows.PAGE_EXECUTE_READ, &old)
}

func release(mapping []byte) { _ = windows.VirtualFree(address(mapping), 0, windows.MEM_RELEASE) }
