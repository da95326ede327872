package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func content(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %.20q (%v), want %q", got, err, want)
	}
}

func TestOldFileStaysWholeUntilTheEnd(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "f")
	must(t, Write(path, content("old")))
	full := errors.New("the disk is full")
	err := Write(path, func(w io.Writer) error {
		must(t, content(strings.Repeat("new", 1<<20))(w))
		holds(t, path, "old") // as a kill would leave it
		return full
	})
	if entries, _ := os.ReadDir(folder); err != full || len(entries) != 1 {
		t.Errorf("got %v, and left %v", err, entries)
	}
	holds(t, path, "old")
}

func TestLinksAndPermissionsStay(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links need privileges, and there are no modes")
	}
	folder := t.TempDir()
	path, link := filepath.Join(folder, "f"), filepath.Join(folder, "link")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, os.Symlink("f", link))
	must(t, Write(link, content("new")))
	holds(t, path, "new")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestErrorsNameTheFile(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "missing", "f")} {
		if err := Write(path, content("new")); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestAKillWouldLeaveNothing(t *testing.T) {
	folder := t.TempDir()
	probe := createUnnamed(folder, 0o600)
	if probe == nil {
		t.Skip("the file system has no unnamed files")
	}
	probe.Close()
	path, text := filepath.Join(folder, "f"), strings.Repeat("new", 1<<20)
	must(t, Write(path, func(w io.Writer) error {
		must(t, content(text)(w))
		if entries, _ := os.ReadDir(folder); len(entries) > 0 {
			t.Errorf("halfway, the folder holds %v", entries)
		}
		return nil
	}))
	holds(t, path, text)
}
