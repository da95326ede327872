package matfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// A version 4 file has no signature. It is a row of matrices, each of which is
// five 32-bit integers, its name, and its elements column by column.
type header4 struct {
	Type          int32 // in decimal digits: byte order, 0, type of element, class
	Rows, Columns int32
	Imaginary     int32 // 1 if an imaginary part follows the real one
	NameLength    int32 // with a final NUL
}

const (
	header4Size = 20
	maxName4    = 256

	class4Text   = 1
	class4Sparse = 2
)

var types4 = [...]array.Type{
	{Kind: 'f', Size: 8}, {Kind: 'f', Size: 4}, {Kind: 'i', Size: 4}, {Kind: 'i', Size: 2}, {Kind: 'u', Size: 2}, {Kind: 'u', Size: 1},
}

// IsVersion4 reports whether a file that starts with head is a version 4 file.
func IsVersion4(head []byte) bool {
	_, _, ok := parseHeader4(head)
	return ok
}

// parseHeader4 reads a header, in whichever byte order it is valid.
func parseHeader4(b []byte) (h header4, t array.Type, ok bool) {
	for big, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if _, err := binary.Decode(b, order, &h); err != nil {
			break
		}
		digits := int(h.Type) - 1000*big
		if digits >= 0 && digits/10 < len(types4) && digits%10 <= class4Sparse && h.Rows >= 0 && h.Columns >= 0 &&
			(h.Imaginary == 0 || h.Imaginary == 1) && h.NameLength > 1 && h.NameLength <= maxName4 {
			t = types4[digits/10]
			t.Big = big == 1
			return h, t, true
		}
	}
	return h, t, false
}

func readVersion4(file io.ReaderAt, size int64) (arrays []*array.Array, err error) {
	var texts []*array.Array
	for offset := int64(0); offset < size; {
		if len(arrays) == maxVariables {
			return nil, fmt.Errorf("it has more variables than the limit of %d", maxVariables)
		}
		a, isText, next, err := matrix4(file, offset, size)
		if err != nil {
			return nil, err
		}
		if arrays, offset = append(arrays, a), next; isText && a.Fault == nil {
			texts = append(texts, a)
		}
	}
	if arrays[0].Name == "Aclass" && len(texts) > 0 && texts[0] == arrays[0] {
		return readModelica(file, arrays, array.NewAllowance(size))
	}
	for _, a := range texts {
		if a.Strings, err = text4(file, a, 0, 1); err != nil {
			return nil, err
		}
		a.Open = nil
	}
	return arrays, nil
}

// matrix4 describes the matrix at offset, and returns where the next one starts.
func matrix4(file io.ReaderAt, offset, size int64) (a *array.Array, isText bool, next int64, err error) {
	var b [header4Size + maxName4]byte
	n, _ := io.ReadFull(io.NewSectionReader(file, offset, size-offset), b[:]) // a short read shows below
	h, t, ok := parseHeader4(b[:n])
	if !ok || header4Size+int(h.NameLength) > n {
		return nil, false, 0, errDamaged
	}
	name, _, _ := bytes.Cut(b[header4Size:][:h.NameLength], []byte{0})
	a = &array.Array{Name: text.String(name), Shape: []int{int(h.Rows), int(h.Columns)}, Type: t, Fortran: true}
	start, parts := offset+header4Size+int64(h.NameLength), 1+int(h.Imaginary)
	count, ok := array.Elements(a.Shape, t.Size*parts, size-start)
	if !ok || a.Name == "" {
		return nil, false, 0, errDamaged
	}
	length := int64(count) * int64(t.Size*parts)
	switch {
	case count == 0:
		a.Fault = errEmpty
	case h.Type%10 == class4Sparse:
		a.Fault = errSparse
	case parts == 2:
		a.Fault = errComplex
	default:
		a.Open = func(file io.ReaderAt) (io.Reader, error) { return io.NewSectionReader(file, start, length), nil }
	}
	return a, h.Type%10 == class4Text, start + length, nil
}

// text4 reads a matrix of bytes as a string for each index along the first of the axes.
func text4(file io.ReaderAt, a *array.Array, axes ...int) (texts []string, err error) {
	if !a.Numeric() {
		return nil, errors.New("its text is empty or not text")
	}
	err = a.Slices(file, axes, func(codes []float64) error {
		encoded := make([]byte, len(codes))
		for i, c := range codes {
			encoded[i] = byte(int(c))
		}
		encoded, _, _ = bytes.Cut(encoded, []byte{0})
		if texts = append(texts, text.String(bytes.TrimRight(encoded, " "))); len(texts) > maxModelicaVariables {
			return fmt.Errorf("%s has more lines than the limit of %d", a.Name, maxModelicaVariables)
		}
		return nil
	})
	return texts, err
}
