// Package array describes the arrays of NumPy and MATLAB files alike, and reads
// their elements as float64 whatever their type and order.
package array

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Array is one variable of a file.
type Array struct {
	Name    string
	Shape   []int
	Type    Type
	Fortran bool // the first axis runs fastest, not the last

	// Open returns the elements as stored, given the file. If they are
	// compressed, reading on to the end checks them.
	Open func(file io.ReaderAt) (io.Reader, error)

	// Lengths, if not nil, says that the array stacks runs of different lengths,
	// padded with NaN, and has the steps of each.
	Lengths []int
	IsTime  bool // the file says that these are the times of all its other arrays

	Strings []string // the content of an array of text, which has no Open
	Fault   error    // why the array cannot be used; then only Name is sure to be set
}

// Type is how an element is stored.
type Type struct {
	Kind byte // as in NumPy: f, i, u or b; M for a date and m for a duration; U and S for text; O for a Python object
	Size int  // in bytes
	Big  bool // big-endian

	PerSecond int64 // the ticks of a date or duration
}

// Float64 is the type that we write.
var Float64 = Type{Kind: 'f', Size: 8}

// MaxAxes is NumPy's own limit.
const MaxAxes = 64

// ErrShort reports an array whose elements end early.
var ErrShort = errors.New("the file is cut short or damaged: it holds less data than its header says")

// Elements returns the product of shape, if so many elements of the given size fit in room bytes.
func Elements(shape []int, size int, room int64) (n int, ok bool) {
	most := min(room/int64(size), math.MaxInt/8)
	if slices.ContainsFunc(shape, func(length int) bool { return length < 0 }) {
		return 0, false
	}
	if slices.Contains(shape, 0) {
		return 0, true
	}
	n = 1
	for _, length := range shape {
		if int64(length) > most/int64(n) {
			return 0, false
		}
		n *= length
	}
	return n, most > 0
}

// Len returns the number of elements.
func (a *Array) Len() int { return product(a.Shape) }

func product(shape []int) int {
	n := 1
	for _, length := range shape {
		n *= length
	}
	return n
}

// Numeric reports whether the array holds numbers that can be read.
func (a *Array) Numeric() bool { return a.Fault == nil && a.Open != nil }

// Size spells the shape, as in 20×3.
func (a *Array) Size() string {
	lengths := make([]string, len(a.Shape))
	for i, length := range a.Shape {
		lengths[i] = strconv.Itoa(length)
	}
	if len(lengths) == 0 {
		return "1"
	}
	return strings.Join(lengths, "×")
}

// bits returns one element's bytes as an integer, sign-extended if it has a sign.
func (t Type) bits(b []byte) uint64 {
	var v uint64
	for i, c := range b[:t.Size] {
		if t.Big {
			v = v<<8 | uint64(c)
		} else {
			v |= uint64(c) << (8 * i)
		}
	}
	if spare := 64 - 8*t.Size; t.Kind == 'i' {
		v = uint64(int64(v<<spare) >> spare)
	}
	return v
}

// Decode fills values from the elements in b.
func (t Type) Decode(values []float64, b []byte) {
	switch t {
	case Float64:
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
		}
	case Type{Kind: 'f', Size: 4}:
		for i := range values {
			values[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:])))
		}
	default:
		for i := range values {
			values[i] = t.value(t.bits(b[t.Size*i:]))
		}
	}
}

func (t Type) value(v uint64) float64 {
	switch {
	case t.Kind == 'b':
		return float64(min(v, 1))
	case t.Kind == 'u':
		return float64(v)
	case t.Kind == 'i':
		return float64(int64(v))
	case t.Kind != 'f' && int64(v) == math.MinInt64: // NumPy's "not a time"
		return math.NaN()
	case t.Kind != 'f':
		return float64(int64(v)) / float64(t.PerSecond)
	case t.Size == 8:
		return math.Float64frombits(v)
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(v)))
	}
	return half(uint16(v))
}

// half widens an IEEE 754 binary16.
func half(v uint16) float64 {
	sign, exponent, fraction := 1-2*float64(v>>15), int(v>>10&31), float64(v&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// Integers returns the elements of an array of whole numbers, dates or
// durations as stored, with all their digits.
func (a *Array) Integers(file io.ReaderAt) ([]int64, error) {
	r, err := a.Open(file)
	if err != nil {
		return nil, err
	}
	b := make([]byte, a.Len()*a.Type.Size)
	if _, err := io.ReadFull(r, b); err != nil {
		return nil, damaged(err)
	}
	values := make([]int64, a.Len())
	for i := range values {
		values[i] = int64(a.Type.bits(b[i*a.Type.Size:]))
	}
	return values, finish(r)
}

// damaged words an error in reading elements.
func damaged(err error) error {
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		return ErrShort
	}
	return fmt.Errorf("the file is damaged or cannot be read: %w", err)
}
