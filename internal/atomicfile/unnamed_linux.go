package atomicfile

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// createUnnamed returns a new file in folder that vanishes with the process, or
// nil if the file system has no such thing.
func createUnnamed(folder string, mode fs.FileMode) *os.File {
	f, _ := os.OpenFile(cmp.Or(folder, "."), os.O_RDWR|unix.O_TMPFILE, mode)
	return f
}

func giveName(f *os.File, path string) error {
	return unix.Linkat(unix.AT_FDCWD, fmt.Sprint("/proc/self/fd/", f.Fd()), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}
