package runtime_test

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// frozen returns the source of the frozen program of a format version, and the program.
func frozen(version int) (path string, compiled []byte) {
	path = fmt.Sprintf("../testdata/formats/spec-v%d.stl", version)
	return path, must(os.ReadFile(path + "c"))
}

// setInputs gives values to the inputs that the frozen programs have.
func setInputs(e *runtime.Evaluator) {
	for name, value := range map[string]float64{"u": 0.5, "armed": 1} {
		if input, err := e.Input(name); err == nil {
			input.Set(value)
		}
	}
}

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

func TestTheFrozenProgramsStillRun(t *testing.T) {
	for version := 1; version <= 2; version++ {
		path, data := frozen(version)
		old, fresh := must(runtime.Load(data)), must(compile.File(path))
		if len(old.Specs()) != 2 || !slices.Equal(old.Specs(), fresh.Specs()) || old.Params()["k"] != 2 || !slices.Equal(old.Inputs(), fresh.Inputs()) {
			t.Fatalf("%s has the specs %v, the params %v and the inputs %v", path, old.Specs(), old.Params(), old.Inputs())
		}
		for _, name := range old.Specs() {
			var series [2][]runtime.Point
			for i, p := range []*runtime.Program{old, fresh} {
				e := must(p.NewEvaluator(runtime.Options{Spec: name, Clip: true}))
				setInputs(e)
				series[i] = must(e.Series(t.Context(), mixedTube(), nil))
			}
			if !slices.Equal(series[0], series[1]) {
				t.Errorf("%s gives %v, and compiled anew %v", name, series[0], series[1])
			}
		}
	}
}

func TestAProgramIsWrittenInTheOldestVersionThatHoldsIt(t *testing.T) {
	path, _ := frozen(1)
	for text, want := range map[string]byte{
		string(must(os.ReadFile(path))):  1,
		"G (t <= 0.3 -> x[t] > 0)":       1,
		"G[0, 3s] (q[0] > 0 and not 0)":  1,
		"prev(x) > 0 and log(x, 2) >= 1": 1,
		"G armed":                        2,
		"diff(x) > 0":                    2,
		"asin(x) > 0":                    2,
	} {
		if got := must(compile.Source("test", text)).Bytes()[8]; got != want {
			t.Errorf("%s is written as version %d, want %d", text, got, want)
		}
	}
}

func TestDamagedProgramsAreRefused(t *testing.T) {
	_, data := frozen(2)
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
		setInputs(e)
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
		if m, err := p.NewMonitor(o); err == nil && m.UseNames("x", "y", "u", "armed") == nil {
			for step := range 20 {
				m.Push(t.Context(), float64(step), 1, float64(step%3), 0.5, 1)
			}
			m.PushSet(t.Context(), 20, must(reach.Box([]float64{0, 0, 1, 0}, []float64{1, 1, 1, 0})))
			m.Close()
		}
	}
}

// FuzzLoad changes bytes of a real program and mends the checksum, so that the
// verifier alone stands between the damage and the machine.
func FuzzLoad(f *testing.F) {
	_, v1 := frozen(1)
	_, v2 := frozen(2)
	f.Add(false, []byte{2, 0, 2, 3, 10, 4, 2, 200, 0})
	f.Add(true, []byte{})
	f.Add(true, []byte{2, 0, 2})
	f.Fuzz(func(t *testing.T, newer bool, edits []byte) {
		data := v1
		if newer {
			data = v2
		}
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
	for version := 1; version <= 2; version++ {
		path, data := frozen(version)
		body, ran := data[:len(data)-4], 0
		for n := len(must(os.ReadFile(path))); n < len(body); n++ {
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
			t.Errorf("no edit of %s ran", path)
		}
	}
}
