package execmem

import "golang.org/x/sys/unix"

func mapTwice(size int) (*Memory, error) {
	fd, err := unix.MemfdCreate("pulpemu-code", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, err
	}
	defer unix.Close(fd)
	if err := unix.Ftruncate(fd, int64(size)); err != nil {
		return nil, err
	}
	m := &Memory{}
	if m.code, err = unix.Mmap(fd, 0, size, unix.PROT_READ|unix.PROT_EXEC, unix.MAP_SHARED); err != nil {
		return nil, err
	}
	if m.view, err = unix.Mmap(fd, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED); err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}
