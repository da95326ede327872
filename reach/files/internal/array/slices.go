package array

import (
	"io"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

const (
	// chunk is how many bytes are read at a time: few enough to stay in the cache.
	chunk = 64 << 10

	// gather is how many elements are collected in one pass over a file whose
	// slices are interleaved: 32 MB, so that passes are few and memory is bounded.
	gather = 4 << 20

	// maxPasses bounds the passes over compressed elements, each of which
	// unpacks them all.
	maxPasses = 4
)

// Floats returns all elements, with the axes in the given order and the last
// of them running fastest. No axes means the array's own order.
func (a *Array) Floats(file io.ReaderAt, axes ...int) ([]float64, error) {
	r, err := a.Open(file)
	if err != nil {
		return nil, err
	}
	stored := make([]float64, a.Len())
	if err := a.read(r, stored); err != nil {
		return nil, err
	}
	if err := finish(r); err != nil {
		return nil, err
	}
	for i := len(axes); i < len(a.Shape); i++ {
		axes = append(axes, i)
	}
	if a.inOrder(axes) {
		return stored, nil
	}
	values := make([]float64, len(stored))
	collect(values, stored, a.walk(a.Shape, axes))
	return values, nil
}

// Slices calls visit with each slice along axes[0], laid out by the other axes
// as Floats does. A slice is valid until visit returns. The array is not empty.
func (a *Array) Slices(file io.ReaderAt, axes []int, visit func([]float64) error) error {
	// As stored, the array is [outer][count][inner], and a block is a range of the middle axis.
	count := a.Shape[axes[0]]
	size, inner := a.Len()/count, a.walk(a.Shape, axes)[0].stride
	outer := size / inner
	r, err := a.Open(file)
	if err != nil {
		return err
	}
	block := max(chunk/8/size, 1)
	if _, seeks := r.(io.Seeker); outer > 1 && seeks {
		block = max(gather/size, 1)
	} else if outer > 1 {
		block = max(gather/size, (count+maxPasses-1)/maxPasses)
	}
	shape, direct := slices.Clone(a.Shape), outer == 1 && a.inOrder(axes[1:])
	stored, slice := make([]float64, min(block, count)*size), make([]float64, size)
	for first := 0; first < count; first += block {
		n := min(block, count-first)
		if outer == 1 {
			err = a.read(r, stored[:n*size])
		} else {
			err = a.readAcross(file, stored[:n*size], first*inner, n*inner, count*inner)
		}
		if err != nil {
			return err
		}
		shape[axes[0]] = n
		walk := a.walk(shape, axes)
		for i := range n {
			if direct {
				slice = stored[i*size : (i+1)*size]
			} else {
				collect(slice, stored[i*inner:], walk[1:])
			}
			if err := visit(slice); err != nil {
				return err
			}
		}
	}
	if outer > 1 {
		return nil
	}
	return finish(r)
}

// readAcross fills values with width elements from offset on, out of every period.
func (a *Array) readAcross(file io.ReaderAt, values []float64, offset, width, period int) error {
	r, err := a.Open(file)
	if err != nil {
		return err
	}
	for gap := offset; len(values) > 0; gap, values = period-width, values[width:] {
		skip := int64(gap) * int64(a.Type.Size)
		if s, ok := r.(io.Seeker); ok {
			_, err = s.Seek(skip, io.SeekCurrent)
		} else {
			_, err = io.CopyN(io.Discard, r, skip)
		}
		if err != nil {
			return damaged(err)
		}
		if err := a.read(r, values[:width]); err != nil {
			return err
		}
	}
	return finish(r)
}

// read fills values with the next elements. Those are read into the end of the
// values' own memory, and widened from there.
func (a *Array) read(r io.Reader, values []float64) error {
	for part := range slices.Chunk(values, chunk/8) {
		raw := Bytes(part)[(8-a.Type.Size)*len(part):]
		if _, err := io.ReadFull(r, raw); err != nil {
			return damaged(err)
		}
		if a.Type != Float64 || cpu.IsBigEndian {
			a.Type.Decode(part, raw)
		}
	}
	return nil
}

// finish reads compressed elements to their end, where the checksum is.
func finish(r io.Reader) error {
	if _, stored := r.(io.Seeker); stored {
		return nil
	}
	if _, err := io.Copy(io.Discard, r); err != nil {
		return damaged(err)
	}
	return nil
}

// inOrder reports whether the axes that matter are stored in the given order.
func (a *Array) inOrder(axes []int) bool {
	walk := slices.DeleteFunc(a.walk(a.Shape, axes), func(s span) bool { return s.length == 1 })
	return slices.IsSortedFunc(walk, func(s, t span) int { return t.stride - s.stride })
}

// span is an axis: its length, and how many elements lie between neighbours along it.
type span struct{ length, stride int }

func (a *Array) walk(shape, axes []int) []span {
	walk := make([]span, len(axes))
	for i, axis := range axes {
		if walk[i] = (span{shape[axis], product(shape[axis+1:])}); a.Fortran {
			walk[i].stride = product(shape[:axis])
		}
	}
	return walk
}

func collect(values, stored []float64, walk []span) {
	if len(values) == 0 || len(walk) == 0 {
		copy(values, stored)
		return
	}
	length, stride := walk[0].length, walk[0].stride
	if len(walk) == 1 {
		for i := range length {
			values[i] = stored[i*stride]
		}
		return
	}
	size := len(values) / length
	for i := range length {
		collect(values[i*size:(i+1)*size], stored[i*stride:], walk[1:])
	}
}

// Bytes returns the memory of values, so that a file can be read straight into it.
func Bytes(values []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 8*len(values))
}
