// Package atomicfile writes files so that a failure, a full disk or a kill
// leaves the old content whole. Of several writers to one path, one wins whole.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks is how many symbolic links are followed, as on Linux.
const maxLinks = 40

// Write replaces the file at path with what write produces, through a buffer.
// The file keeps its owner and mode, and a symbolic link stays a link. Devices and
// pipes cannot be replaced, and are written directly. An error from write is
// returned as it is; the others name path.
func Write(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return failure(path, err)
	case old.IsDir():
		return failure(path, errors.New("it is a folder"))
	case !old.Mode().IsRegular() || isDescriptor(path):
		return writeDirectly(path, write)
	default:
		// Renaming asks only the folder, and would overwrite a protected file.
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if errors.Is(err, fs.ErrPermission) {
			return failure(path, err)
		} else if err == nil {
			f.Close()
		}
	}
	return replace(path, old, write)
}

// isDescriptor reports whether path stands for a file that is open already,
// whose holder would not see a replacement.
func isDescriptor(path string) bool {
	return path == "/dev/stdout" || path == "/dev/stderr" ||
		strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}

func writeDirectly(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return failure(path, err)
	}
	defer f.Close()
	if err := fill(path, f, write); err != nil {
		return err
	}
	return failure(path, f.Close())
}

func replace(path string, old fs.FileInfo, write func(io.Writer) error) error {
	target, err := resolve(path)
	if err != nil {
		return failure(path, err)
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(target)
	temporary := fmt.Sprintf("%s.pacstl-%016x.tmp", folder, rand.Uint64())
	complete := func(f *os.File) error {
		if old != nil {
			copyOwner(f, old)
			_ = f.Chmod(mode) // undoes the umask; some file systems have no modes
		}
		if err := fill(path, f, write); err != nil {
			return err
		}
		if err := f.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
			return failure(path, err)
		}
		return nil
	}

	// A file that gets its name only when it is complete leaves nothing after a kill.
	if f := createUnnamed(folder, mode); f != nil {
		defer f.Close()
		if err := complete(f); err != nil {
			return err
		}
		if giveName(f, temporary) == nil {
			defer os.Remove(temporary)
			return failure(path, os.Rename(temporary, target))
		}
		write = func(w io.Writer) error { // links are forbidden here, so it is copied
			_, err := io.Copy(w, io.NewSectionReader(f, 0, math.MaxInt64))
			return err
		}
	}
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return failure(path, err)
	}
	defer os.Remove(temporary)
	defer f.Close()
	if err := complete(f); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return failure(path, err)
	}
	return failure(path, os.Rename(temporary, target))
}

// resolve follows links to the file that they name, which need not exist yet.
func resolve(path string) (string, error) {
	for range maxLinks {
		link, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		if !filepath.IsAbs(link) {
			// Not Join: cleaning away a ".." is wrong inside a linked folder.
			folder, _ := filepath.Split(path)
			link = folder + link
		}
		path = link
	}
	return "", errors.New("too many symbolic links")
}

func fill(path string, f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(namedWriter{path, f}, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// namedWriter's errors name the user's file, not the temporary one.
type namedWriter struct {
	path string
	file *os.File
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.file.Write(p)
	return n, failure(w.path, err)
}

func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
