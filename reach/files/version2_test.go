package files_test

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/internal/interval"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
)

// version2Tubes returns the content of the frozen tubes of version 2, by name.
func version2Tubes(t testing.TB) map[string]*reach.Tube {
	boxes := func(lows ...float64) (sets []convex.Set) {
		for _, low := range lows {
			set, err := convex.New(convex.Description{Kind: convex.Box, Vector: []float64{low, -1}, Matrix: []float64{low + 1, 0.1}})
			if err != nil {
				t.Fatal(err)
			}
			sets = append(sets, set)
		}
		return sets
	}
	union := tube.Data{
		Names: list("psi,2*psi"), Times: []float64{0, 20}, TimeUnit: "ms",
		Modes:       []tube.Mode{{Sets: boxes(0, 1), Runs: 7}, {Sets: boxes(2, 3), Runs: 5}},
		Derived:     []tube.Derived{{Tape: expr.Tape{{Op: expr.Const, Value: 2}, {Op: expr.State}, {Op: expr.Mul, B: 1}}}},
		Preparation: tube.Preparation{Cut: true, Resample: 20, Interpolate: "linear", AfterEnd: "hold", Gaps: "hold", Repeated: "last", Angles: list("psi")},
		AngleStarts: []float64{3},
		Guarantee:   &tube.Guarantee{Epsilon: 0.75, Beta: 1e-9, Misses: 1, Samples: 3},
		Steps:       []tube.StepGuarantee{{Known: true, Epsilon: 0.5}, {Known: true, Epsilon: 0.75, Misses: 1}},
		Scores:      []float64{0.5, math.Inf(1), 0}, ScoreModes: []int{1, 0, 1},
	}
	given := union
	given.Given = &tube.Given{Steps: 1, Mean: []float64{0.5}, Lower: []float64{0}, Upper: []float64{1}, Base: []float64{0, 0, 1, 2}, Gains: []float64{0, 0, 0.1, -3}}
	union.Limits = []interval.Interval{{Lo: 0, Hi: math.Inf(1)}, {Lo: math.Inf(-1), Hi: 0.1}}
	placed := tube.Data{Times: []float64{0, 1}, Sets: boxes(0, 1), Observed: 1}
	return map[string]*reach.Tube{"tube-v2": seal(t, union), "tube-v2-given": seal(t, given), "tube-v2-placed": seal(t, placed)}
}

// everyField spells a tube with all that version 2 stores.
func everyField(t *reach.Tube, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	d := open(t)
	s := fmt.Sprintln(whole(t, nil), d.Given, d.Observed, d.Derived, d.Limits, d.Preparation, d.AngleStarts, d.TimeUnit, d.ScoreModes)
	for _, mode := range d.Modes {
		s += fmt.Sprint(mode.Runs)
		for _, set := range mode.Sets {
			s += fmt.Sprint(set.Description())
		}
	}
	return s
}

func TestFrozenFilesOfVersion2(t *testing.T) {
	for name, want := range version2Tubes(t) {
		for _, name := range []string{name + ".bin", name + ".json"} {
			expect(t, name, everyField(files.ReadTube(frozen+name, files.Options{})), everyField(want, nil))
			path := filepath.Join(t.TempDir(), name)
			if err := files.WriteTube(path, want); err != nil || !bytes.Equal(read(t, path), read(t, frozen+name)) {
				t.Errorf("%s is not written the same (error: %v)", name, err)
			}
			data := bytes.TrimSpace(read(t, frozen+name))
			for n := range len(data) {
				if _, err := files.DecodeTube("f", data[:n], files.Options{}); err == nil {
					t.Fatalf("%s is read when cut to %d bytes", name, n)
				}
			}
		}
	}
}

func TestUnionsAndDetailsInJSON(t *testing.T) {
	for _, c := range [][2]string{
		{`{"steps": [[P0, P1], [P0, P1]]}`, "…0{point [1] []}{point [2] []}0{point [1] []}{point [2] []}"},
		{`{"steps": [[P0, P1], [P0]]}`, "error: …mode 1: its steps are at other times…"},
		{`{"steps": [[P0], []]}`, "error: …mode 1: it has no steps"},
		{`{"steps": [[P0], [{"t": 0, "point": [1, 2]}]]}`, "error: …dimensions…"},
		{`{"steps": [[P0], [{"t": 0, "point": [1], "epsilon": 0}]]}`, "error: …goes in mode 0"},
		{`{"details": {"time_unit": "ms"}, "steps": [P0], "version": 2}`, "… ms …"},
		{`{"details": "a note", "steps": [P0]}`, "…notice…details…"},
		{`{"version": 2, "detials": {}, "steps": [P0]}`, `error: …must have "details"`},
		{`{"version": 2, "details": {"cut": true}, "steps": [P0]}`, `error: …unknown field "cut"`},
		{`{"version": 2, "details": {"mode_runs": [1]}, "steps": [P0]}`, "error: …1 modes, but there are 0"},
		{`{"version": 2, "details": {"derived": [[{"op": "exec"}]]}, "steps": [P0]}`, `error: …unknown operation "exec"`},
		{`{"version": 3, "steps": [P0]}`, "error: …format version 3…"},
	} {
		var o files.Options
		heard := listen(&o)
		text := strings.NewReplacer("P0", `{"t": 0, "point": [1]}`, "P1", `{"t": 1, "point": [2]}`).Replace(c[0])
		expect(t, c[0], heard(everyField(files.DecodeTube("f", []byte(text), o))), c[1])
	}
}
