//go:build cgo

package main

// #include "private.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"unsafe"

	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
)

type tube struct {
	*reach.Tube
	notices []runtime.Warning // from reading its file; each result repeats them

	// The layout's arrays in C's memory, made when they are first asked for.
	describe sync.Once
	times    []C.double
	names    []*C.char
}

var tubes = handle.Table[*tube]{Kind: "tube"}

func addTube(t *reach.Tube, err error) (uint64, error) {
	if err != nil {
		return 0, err
	}
	return tubes.Add(&tube{Tube: t}), nil
}

//export pacstl_tube_load
func pacstl_tube_load(path *C.const_char, out *C.pacstl_tube) C.pacstl_status {
	return create(out, func() (uint64, error) {
		s, err := text("path", path)
		if err != nil {
			return 0, err
		}
		t := &tube{}
		o := files.Options{Warn: func(err error) { t.notices = append(t.notices, runtime.Warning{Err: err}) }}
		if t.Tube, err = files.ReadTube(s, o); err != nil {
			return 0, err
		}
		return tubes.Add(t), nil
	})
}

// readLayout also returns the array called what, which has a state for each step.
func readLayout(l *C.const_layout, what string, p *C.const_double) (names []string, times, states []float64, err error) {
	if l == nil {
		return nil, nil, nil, isNull("layout")
	}
	if l.steps == 0 || l.dim == 0 {
		return nil, nil, nil, errors.New("a tube needs at least one step and one dimension")
	}
	if states, err = numbers(what, p, l.steps, l.dim); err != nil {
		return nil, nil, nil, err
	}
	if times, err = numbers("times", (*C.const_double)(l.times), l.steps); err != nil {
		return nil, nil, nil, err
	}
	names, err = texts("names", l.names, l.dim)
	return names, times, states, err
}

//export pacstl_tube_points
func pacstl_tube_points(l *C.const_layout, p *C.const_double, out *C.pacstl_tube) C.pacstl_status {
	return create(out, func() (uint64, error) {
		names, times, states, err := readLayout(l, "states", p)
		if err != nil {
			return 0, err
		}
		columns := make([][]float64, l.dim)
		for i, x := range states {
			columns[i%len(columns)] = append(columns[i%len(columns)], x)
		}
		return addTube(reach.NewTrace(names, times, columns...))
	})
}

// addSets makes a tube whose set at each step comes from that step's part of two arrays.
func addSets(names []string, times, first, second []float64, set func(first, second []float64) (reach.Set, error)) (uint64, error) {
	steps := make([]reach.Step, len(times))
	m, n := len(first)/len(times), len(second)/len(times)
	for i, t := range times {
		s, err := set(first[i*m:][:m], second[i*n:][:n])
		if err != nil {
			return 0, fmt.Errorf("step %d: %w", i, err)
		}
		steps[i] = reach.Step{Time: t, Set: s}
	}
	return addTube(reach.NewTube(names, steps))
}

//export pacstl_tube_boxes
func pacstl_tube_boxes(l *C.const_layout, lo, hi *C.const_double, out *C.pacstl_tube) C.pacstl_status {
	return create(out, func() (uint64, error) {
		names, times, lower, err := readLayout(l, "lower", lo)
		if err != nil {
			return 0, err
		}
		upper, err := numbers("upper", hi, l.steps, l.dim)
		if err != nil {
			return 0, err
		}
		return addSets(names, times, lower, upper, reach.Box)
	})
}

//export pacstl_tube_ellipsoids
func pacstl_tube_ellipsoids(l *C.const_layout, c, q *C.const_double, out *C.pacstl_tube) C.pacstl_status {
	return create(out, func() (uint64, error) {
		names, times, centers, err := readLayout(l, "centers", c)
		if err != nil {
			return 0, err
		}
		shapes, err := numbers("shapes", q, l.steps, l.dim, l.dim)
		if err != nil {
			return 0, err
		}
		return addSets(names, times, centers, shapes, func(center, shape []float64) (reach.Set, error) {
			return reach.Ellipsoid(center, reach.Rows(slices.Collect(slices.Chunk(shape, len(center)))...))
		})
	})
}

//export pacstl_tube_with_guarantee
func pacstl_tube_with_guarantee(h C.pacstl_tube, epsilon, beta C.double, out *C.pacstl_tube) C.pacstl_status {
	return create(out, func() (uint64, error) {
		t, err := tubes.Get(uint64(h.id))
		if err != nil {
			return 0, err
		}
		return addTube(t.WithGuarantee(reach.Guarantee{Epsilon: float64(epsilon), Beta: float64(beta)}))
	})
}

//export pacstl_tube_move
func pacstl_tube_move(h C.pacstl_tube, p *C.const_motion, out *C.pacstl_tube) C.pacstl_status {
	pair := func(names [2]*C.char) [][2]string {
		if names == [2]*C.char{} {
			return nil
		}
		return [][2]string{{C.GoString(names[0]), C.GoString(names[1])}}
	}
	return create(out, func() (uint64, error) {
		t, err := tubes.Get(uint64(h.id))
		if err != nil {
			return 0, err
		}
		if p == nil {
			return 0, isNull("motion")
		}
		m := reach.Motion{X: float64(p.x), Y: float64(p.y), Angle: float64(p.angle), Positions: pair(p.position), Vectors: pair(p.vector)}
		if p.heading != nil {
			m.Headings = []string{C.GoString(p.heading)}
		}
		return addTube(t.Move(m))
	})
}

//export pacstl_tube_layout
func pacstl_tube_layout(h C.pacstl_tube, out *C.pacstl_layout) C.pacstl_status {
	return guard(func() error {
		if out == nil {
			return isNull("layout")
		}
		*out = C.pacstl_layout{}
		t, err := tubes.Get(uint64(h.id))
		if err != nil {
			return err
		}
		t.describe.Do(func() {
			t.times = allocate[C.double](t.Len())
			for i, time := range t.Times() {
				t.times[i] = C.double(time)
			}
			if names := t.Names(); names != nil {
				t.names = allocate[*C.char](len(names))
				for j, name := range names {
					t.names[j] = C.CString(name)
				}
			}
		})
		*out = C.pacstl_layout{steps: C.size_t(t.Len()), dim: C.size_t(t.Dim()), times: unsafe.SliceData(t.times), names: unsafe.SliceData(t.names)}
		return nil
	})
}

//export pacstl_tube_free
func pacstl_tube_free(h C.pacstl_tube) C.pacstl_status {
	return guard(func() error {
		return tubes.Remove(uint64(h.id), func(t *tube) {
			t.describe.Do(func() {}) // waits for a thread that is describing it
			for _, name := range t.names {
				free(name)
			}
			free(unsafe.SliceData(t.names))
			free(unsafe.SliceData(t.times))
		})
	})
}
