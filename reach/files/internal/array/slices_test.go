package array

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"testing"
)

// counting returns an array whose elements count up as they are stored.
func counting(shape []int, fortran, seeks bool) *Array {
	var data []byte
	for i := range product(shape) {
		data = binary.LittleEndian.AppendUint32(data, uint32(i))
	}
	return &Array{Shape: shape, Type: Type{Kind: 'u', Size: 4}, Fortran: fortran, Open: func(io.ReaderAt) (io.Reader, error) {
		if seeks {
			return bytes.NewReader(data), nil
		}
		return bytes.NewBuffer(data), nil
	}}
}

// stored returns where the n-th element in the order of axes is stored.
func stored(a *Array, axes []int, n int) (place int) {
	var index [4]int
	for i := len(axes) - 1; i >= 0; i-- {
		index[axes[i]], n = n%a.Shape[axes[i]], n/a.Shape[axes[i]]
	}
	for axis := range a.Shape {
		if a.Fortran {
			axis = len(a.Shape) - 1 - axis
		}
		place = place*a.Shape[axis] + index[axis]
	}
	return place
}

func checkOrder(t *testing.T, a *Array, axes []int) {
	all, err := a.Floats(nil, axes...)
	if err != nil {
		t.Fatal(err)
	}
	n := 0
	err = a.Slices(nil, axes, func(slice []float64) error {
		for _, x := range slice {
			if want := float64(stored(a, axes, n)); x != want || all[n] != want {
				t.Fatalf("%v by %v, Fortran %v: element %d is %v and %v, want %v", a.Shape, axes, a.Fortran, n, x, all[n], want)
			}
			n++
		}
		return nil
	})
	if err != nil || n != a.Len() {
		t.Fatalf("%v by %v: %d elements, then %v", a.Shape, axes, n, err)
	}
}

func TestEveryOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 500 {
		shape := make([]int, 1+random.IntN(4))
		for axis := range shape {
			shape[axis] = 1 + random.IntN(3+i%2*12)
		}
		checkOrder(t, counting(shape, random.IntN(2) == 0, random.IntN(2) == 0), random.Perm(len(shape)))
	}
}

func TestSeveralPasses(t *testing.T) {
	checkOrder(t, counting([]int{gather/200 + 7, 20, 10}, true, true), []int{0, 1, 2})
	checkOrder(t, counting([]int{20, gather/200 + 7, 10}, false, false), []int{1, 0, 2})
}

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		t     Type
		bytes string
		want  float64
	}{
		{Type{Kind: 'i', Size: 1}, "\xff", -1},
		{Type{Kind: 'u', Size: 1}, "\xff", 255},
		{Type{Kind: 'i', Size: 2, Big: true}, "\xfe\x00", -512},
		{Type{Kind: 'f', Size: 4, Big: true}, "\xc0\x20\x00\x00", -2.5},
		{Type{Kind: 'f', Size: 2}, "\x01\x00", 0x1p-24},
		{Type{Kind: 'f', Size: 2}, "\xff\x7b", 65504},
		{Type{Kind: 'f', Size: 2}, "\x00\xfc", math.Inf(-1)},
		{Type{Kind: 'm', Size: 8, PerSecond: 1e3}, "\xfa\x00\x00\x00\x00\x00\x00\x00", 0.25},
	} {
		var got [1]float64
		if c.t.Decode(got[:], []byte(c.bytes)); got[0] != c.want {
			t.Errorf("%+v %q: got %v, want %v", c.t, c.bytes, got[0], c.want)
		}
	}
}
