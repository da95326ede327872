// Package npy reads and writes NumPy's .npy and .npz files. A header is checked
// against the file's size before anything is allocated for it.
package npy

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
	"github.com/pacstl/pacstl/reach/files/internal/pickle"
)

// The first bytes of each kind of file.
const (
	Magic    = "\x93NUMPY"
	ZipMagic = "PK\x03\x04"
)

// maxHeader is far beyond the 128 bytes of a plain array's header.
const maxHeader = 64 << 10

var errHeader = errors.New("the .npy header is damaged")

// Read describes the array in a .npy file.
func Read(file io.ReaderAt, size int64) (*array.Array, error) {
	a, offset, err := readHeader(io.NewSectionReader(file, 0, size), size, array.NewAllowance(size))
	if err != nil {
		return nil, err
	}
	if inFile(a) {
		a.Open = func(file io.ReaderAt) (io.Reader, error) { return io.NewSectionReader(file, offset, size-offset), nil }
	}
	return a, nil
}

// inFile reports whether readHeader has left a's elements to be read later.
func inFile(a *array.Array) bool { return a.Fault == nil && a.Strings == nil && a.Open == nil }

// ReadArchive describes the arrays in a .npz file.
func ReadArchive(file io.ReaderAt, size int64) ([]*array.Array, error) {
	archive, err := openArchive(file, size)
	if err != nil {
		return nil, err
	}
	var arrays []*array.Array
	allowance := array.NewAllowance(size)
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			continue
		}
		a, err := readMember(member, size, allowance)
		if err != nil {
			return nil, fmt.Errorf("array %s: %w", text.Quote(name), err)
		}
		a.Name, arrays = text.String([]byte(name)), append(arrays, a)
	}
	if arrays == nil {
		return nil, errors.New("it is a zip archive with no NumPy arrays in it; unpack it, or save a spreadsheet as CSV")
	}
	return arrays, nil
}

func openArchive(file io.ReaderAt, size int64) (*zip.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is cut short or damaged (%w)", err)
	}
	return archive, nil
}

func readMember(member *zip.File, size int64, allowance *array.Allowance) (*array.Array, error) {
	r, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	a, offset, err := readHeader(r, int64(member.UncompressedSize64), allowance)
	if err != nil || !inFile(a) {
		return a, err
	}
	start, err := member.DataOffset()
	if err != nil {
		return nil, err
	}
	header := member.FileHeader
	a.Open = func(file io.ReaderAt) (io.Reader, error) {
		r := unpack(io.NewSectionReader(file, start, min(int64(header.CompressedSize64), size)), header)
		if _, err := io.CopyN(io.Discard, r, offset); err != nil {
			return nil, array.ErrShort
		}
		return r, nil
	}
	allowance.Charge(a)
	return a, nil
}

var headerFields = sync.OnceValue(func() [3]*regexp.Regexp {
	return [3]*regexp.Regexp{
		regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`),
		regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`),
		regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`),
	}
})

// readHeader reads up to the elements of a file of size bytes, and returns their offset.
// Text and Python objects are read at once.
func readHeader(r io.Reader, size int64, allowance *array.Allowance) (*array.Array, int64, error) {
	header, offset, err := headerText(r)
	if err != nil {
		return nil, 0, err
	}
	var fields [3]string
	for i, pattern := range headerFields() {
		match := pattern.FindSubmatch(header)
		if match == nil {
			return nil, 0, errHeader
		}
		fields[i] = string(match[1])
	}
	a := &array.Array{Fortran: fields[1] == "True"}
	for field := range strings.FieldsFuncSeq(fields[2], func(c rune) bool { return c == ',' || c == ' ' }) {
		length, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote 3L
		if a.Shape = append(a.Shape, length); err != nil || length < 0 || len(a.Shape) > array.MaxAxes {
			return nil, 0, errHeader
		}
	}
	if a.Type, a.Fault = array.ParseType(fields[0]); a.Fault != nil {
		return a, offset, nil
	}
	if a.Type.Kind == 'O' {
		a, err = readObjects(r, size-offset, allowance)
		return a, offset, err
	}
	n, ok := array.Elements(a.Shape, a.Type.Size, size-offset)
	if !ok {
		return nil, 0, array.ErrShort
	}
	length := int64(n) * int64(a.Type.Size)
	if extra := size - offset - length; extra > 0 {
		return nil, 0, fmt.Errorf("%d bytes follow the array; if several arrays were saved to one file, stack them and save once", extra)
	}
	if a.Type.IsText() {
		if a.Fault = allowance.Spend(16 * min(length, array.MaxText)); a.Fault != nil {
			return a, offset, nil
		}
		data, err := io.ReadAll(io.LimitReader(r, array.MaxText+1))
		if err != nil {
			return nil, 0, array.ErrShort
		}
		a.SetText(data)
	}
	return a, offset, nil
}

// readObjects reads an array of Python objects, which NumPy stores as a pickle.
func readObjects(r io.Reader, size int64, allowance *array.Allowance) (*array.Array, error) {
	if err := allowance.Spend(size); err != nil {
		return &array.Array{Fault: err}, nil
	}
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, array.ErrShort
	}
	return pickle.ReadArray(data, allowance), nil
}

func headerText(r io.Reader) (header []byte, end int64, err error) {
	var lead [12]byte
	if _, err := io.ReadFull(r, lead[:10]); err != nil || !bytes.HasPrefix(lead[:], []byte(Magic)) {
		return nil, 0, errHeader
	}
	end = 10
	switch version := lead[6]; version {
	case 1:
	case 2, 3:
		end = 12
		if _, err := io.ReadFull(r, lead[10:]); err != nil {
			return nil, 0, errHeader
		}
	default:
		return nil, 0, fmt.Errorf("it has .npy format version %d, and pacstl reads 1 to 3", version)
	}
	length := binary.LittleEndian.Uint32(lead[8:])
	if length > maxHeader {
		return nil, 0, errHeader
	}
	header = make([]byte, length)
	if _, err := io.ReadFull(r, header); err != nil {
		return nil, 0, errHeader
	}
	return header, end + int64(length), nil
}
