package stepio

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
)

func FuzzReader(f *testing.F) {
	f.Add("t,x_lo,x_hi\n0,1,2\n1;2\n", byte(0))
	f.Add("# a b\n1 2\n", byte(1))
	f.Add("t,x,y\n0,1,\n0,,\"a\nb\"\n2.5,7,1\n", byte(0xfe))
	f.Add(`{"t": 0, "x": 1}`+"\n"+`{"t": 0, "y": 2, "inputs": {"u": 1}}`+"\n"+`{"t": 1, "point": [1]}`, byte(0x46))
	f.Add(`{"t": "2025-01-01", "x": 1, "inputs": {"u": 2}}`+"\n"+`{"center": [0], "shape": [[1]]}`, byte(1))
	f.Fuzz(func(t *testing.T, input string, bits byte) {
		o := Options{Dt: float64(bits & 1), Gaps: []string{"", "hold"}[bits>>1&1], Repeated: []string{"", "first", "last", "range"}[bits>>2&3]}
		if bits&0x10 != 0 {
			o.Resample, o.Interpolate = 1, "linear"
		}
		if bits&0x20 != 0 {
			o.Angles = []string{"x"}
		}
		if bits&0x40 != 0 {
			o.Signals = []string{"x", "u"}
		}
		if bits&0x81 == 0x81 {
			o.Names = []string{"x", "y"}
		}
		r := NewReader(strings.NewReader(input), "in", o)
		for range 1000 {
			step, err := r.Next()
			if _, bad := errors.AsType[*LineError](err); bad {
				continue
			} else if err != nil {
				return
			}
			state := step.Point
			if state == nil {
				state = convex.Open(convex.Sealed(step.Set)).Center()
			}
			if len(state) == 0 || step.Names != nil && len(step.Names) != len(state) || math.IsNaN(step.Time-step.Time) {
				t.Fatalf("line %d has names %q for %v at time %v", step.Line, step.Names, state, step.Time)
			}
			for j, x := range state {
				if math.IsNaN(x - x) {
					if _, missing := step.Missing[r.values.signalNames[j]]; !missing {
						t.Fatalf("line %d holds %v, which is not marked as missing", step.Line, x)
					}
				}
			}
		}
	})
}

func FuzzTicks(f *testing.F) {
	f.Add(`{"t": 0, "params": {"k": 1}, "inputs": {"u": [1, 2]}, "observed": {"x": [1, 2]}}`)
	f.Add(`{"t": 1, "tube": {"names": ["x"], "steps": [{"t": 0, "point": [3]}]}}` + "\n{")
	f.Fuzz(func(t *testing.T, input string) {
		r := NewTickReader(strings.NewReader(input), "in", Options{})
		r.open = func(string) datafile.Input { return datafile.Memory("file", strings.NewReader("t,x\n0,1\n"), 8) }
		for {
			tick, err := r.Next()
			if _, bad := errors.AsType[*LineError](err); bad {
				continue
			} else if err != nil {
				return
			}
			if tick.Observed.Trace(tick.Tube); math.IsNaN(tick.Time-tick.Time) || tick.Line < 1 {
				t.Fatalf("line %d has the time %v", tick.Line, tick.Time)
			}
		}
	})
}
