package runtime_test

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

const frozen = "../testdata/formats/spec-v1.stl"

func mixedTube() *reach.Tube {
	return must(reach.NewTube([]string{"x", "y"}, []reach.Step{
		{Time: 0, Set: must(reach.Ellipsoid([]float64{1, 2}, reach.Rows([]float64{0.1, 0.05}, []float64{0.05, 0.2})))},
		{Time: 1, Set: must(reach.Box([]float64{1, 1}, []float64{2, 1.5}))},
		{Time: 2, Set: must(reach.Point([]float64{0.5, 2.5}))},
	}))
}

// withChecksum returns a .stlc file made of body.
func withChecksum(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.ChecksumIEEE(body))
}

func TestTheFrozenProgramStillRuns(t *testing.T) {
	old, fresh := must(runtime.Load(must(os.ReadFile(frozen+"c")))), must(compile.File(frozen))
	if !slices.Equal(old.Specs(), []string{"plans", "times"}) || old.Params()["k"] != 2 || !slices.Equal(old.Inputs(), []string{"u"}) {
		t.Fatalf("it has the specs %v, the params %v and the inputs %v", old.Specs(), old.Params(), old.Inputs())
	}
	for _, name := range old.Specs() {
		var series [2][]runtime.Point
		for i, p := range []*runtime.Program{old, fresh} {
			e := must(p.NewEvaluator(runtime.Options{Spec: name, Clip: true}))
			must(e.Input("u")).Set(0.5)
			series[i] = must(e.Series(t.Context(), mixedTube(), nil))
		}
		if !slices.Equal(series[0], series[1]) {
			t.Errorf("%s gives %v, and compiled anew %v", name, series[0], series[1])
		}
	}
}

func TestDamagedProgramsAreRefused(t *testing.T) {
	data := must(os.ReadFile(frozen + "c"))
	for n := range data {
		if _, err := runtime.Load(data[:n]); err == nil {
			t.Fatalf("the first %d bytes load", n)
		}
		for bit := range 8 {
			data[n] ^= 1 << bit
			if _, err := runtime.Load(data); err == nil {
				t.Fatalf("it loads with bit %d of byte %d flipped", bit, n)
			}
			data[n] ^= 1 << bit
		}
	}
	data[8] = 3
	if _, err := runtime.Load(withChecksum(data[:len(data)-4])); err == nil || !strings.Contains(err.Error(), "version 3") {
		t.Errorf("a newer file gives %v", err)
	}
}

// exercise runs everything on a program that may be nonsense, but is verified.
func exercise(t *testing.T, p *runtime.Program) {
	p.Disassemble()
	tube := mixedTube()
	tubes := []*reach.Tube{tube, must(tube.AsContinuous(2.5)), must(reach.NewTrace([]string{"x", "y"}, []float64{0, 1}, []float64{1, 2}, []float64{3, 4}))}
	for i, name := range p.Specs() {
		o := runtime.Options{Spec: name, Tight: i%2 == 0, Budget: 3, Dt: 1, FromStart: len(name)%2 == 0}
		e, err := p.NewEvaluator(o)
		if err != nil {
			continue
		}
		if u, err := e.Input("u"); err == nil {
			u.Set(0.5)
		}
		e.Horizon(1)
		for _, tube := range tubes {
			if x, err := e.Explain(t.Context(), tube); err == nil {
				if x.Lower != x.Lower || x.Upper != x.Upper {
					t.Fatalf("the result is %+v", x.Point)
				}
				e.Profile(t.Context(), tube, x.LowerCause.Atom)
			}
			e.Series(t.Context(), tube, nil)
			e.Atoms()
		}
		if m, err := p.NewMonitor(o); err == nil && m.UseNames("x", "y", "u") == nil {
			for step := range 20 {
				m.Push(t.Context(), float64(step), 1, float64(step%3), 0.5)
			}
			m.PushSet(t.Context(), 20, must(reach.Box([]float64{0, 0, 1}, []float64{1, 1, 1})))
			m.Close()
		}
	}
}

// FuzzLoad changes bytes of a real program and mends the checksum, so that the
// verifier alone stands between the damage and the machine.
func FuzzLoad(f *testing.F) {
	data := must(os.ReadFile(frozen + "c"))
	f.Add([]byte{})
	f.Add([]byte{2, 0, 2, 3, 10, 4, 2, 200, 0})
	f.Fuzz(func(t *testing.T, edits []byte) {
		body := slices.Clone(data[:len(data)-4])
		for ; len(edits) >= 3; edits = edits[3:] {
			body[int(binary.BigEndian.Uint16(edits))%len(body)] = edits[2]
		}
		if p, err := runtime.Load(withChecksum(body)); err == nil {
			exercise(t, p)
		}
	})
}

func TestEverySmallEditIsRefusedOrRuns(t *testing.T) {
	data := must(os.ReadFile(frozen + "c"))
	body, ran := data[:len(data)-4], 0
	for n := len(must(os.ReadFile(frozen))); n < len(body); n++ {
		for _, change := range []byte{2, 254} {
			body[n] += change
			if p, err := runtime.Load(withChecksum(body)); err == nil && (body[n] < ' ' || *effort > 1) {
				exercise(t, p)
				ran++
			}
			body[n] -= change
		}
	}
	if ran == 0 {
		t.Error("no edited program ran")
	}
}
