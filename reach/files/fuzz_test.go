package files_test

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/files/internal/tubebin"
	"github.com/pacstl/pacstl/reach/files/internal/tubejson"
)

var fuzzOptions = []files.Options{
	{}, {Dt: 0.1}, {Dt: 1, Names: list("a,b")}, {TimeColumn: "1", TimeUnit: "ms"}, {Dt: 1, Decimal: ',', FirstSteps: 1},
	{Dt: 1, Axes: list("state,step")}, {Dt: 1, Axes: list("step,state,trajectory")}, {Columns: list("x"), RelativeTimes: true},
	{Gaps: "hold", Repeated: "range"}, {Dt: 1, Gaps: "hold", Repeated: "last", AfterEnd: "hold"}, {Dt: 1, Signals: list("x")},
	{Resample: 0.5, Interpolate: "linear", FirstSteps: 3, Angles: list("x")}, {Dt: 1, Resample: 2, FirstSteps: 9, AfterEnd: "hold", Repeated: "first"},
}

// fuzz holds a loader to this: it does not panic, a tube that it reads survives
// being written, samples keep to their layout, and each run is a valid trace.
func fuzz(f *testing.F, pattern string, mend func([]byte) []byte, seeds ...string) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		seeds = append(seeds, string(read(f, path)))
	}
	for _, seed := range seeds {
		for choice := range fuzzOptions {
			f.Add([]byte(seed), uint8(choice))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		if mend != nil && len(data) > 4 {
			data = mend(data)
		}
		o := fuzzOptions[int(choice)%len(fuzzOptions)]
		if tube, err := files.DecodeTube("f", data, o); err == nil && checkGaps(tube).Dim() > 0 && tube.Len() < 1e5 {
			open(tube).Skipped = nil
			var asBinary, asJSON bytes.Buffer
			if tubebin.Write(&asBinary, open(tube)) != nil || tubejson.Write(&asJSON, open(tube)) != nil {
				t.Fatal("the tube cannot be written")
			}
			if got := whole(files.DecodeTube("f", asBinary.Bytes(), files.Options{})); got != whole(tube, nil) {
				t.Fatalf("through tube.bin:\n got %s\nwant %s", got, whole(tube, nil))
			}
			if back, err := files.DecodeTube("f", asJSON.Bytes(), files.Options{}); err != nil || !slices.Equal(open(back).Times, open(tube).Times) {
				t.Fatalf("through JSON:\n got %s\nwant %s", whole(back, err), whole(tube, nil))
			}
		}
		if s, err := files.OpenSamplesFrom("f", bytes.NewReader(data), int64(len(data)), o); err == nil {
			checkSamples(t, s)
		}
		if runs, err := files.OpenRunsFrom("f", bytes.NewReader(data), int64(len(data)), o); err == nil {
			checkRuns(t, runs)
		}
		if runs, err := files.StreamRuns("f", bytes.NewReader(data), o); err == nil {
			checkRuns(t, runs)
		}
	})
}

// checkGaps asks why each value that is missing is so.
func checkGaps(trace *reach.Tube) *reach.Tube {
	for _, skipped := range open(trace).Skipped {
		for step := 0; skipped.Gaps != nil && step < min(trace.Len(), 100); step++ {
			_ = skipped.Gaps.Why(step)
		}
	}
	open(trace).WithGaps(func(string) bool { return trace.Len() < 1e5 })
	return trace
}

func checkRuns(t *testing.T, runs reach.Runs) {
	err := runs.Each(t.Context(), list("x"), func(run reach.Run) error {
		seal(t, *open(checkGaps(run.Trace)))
		return nil
	})
	if err != nil && !runs.Live() && strings.Contains(err.Error(), "goes on after another") {
		t.Fatal(err)
	}
}

func checkSamples(t *testing.T, s reach.Samples) {
	l, count := s.Layout(), 0
	if l.Names != nil && len(l.Names) != l.Dim || len(slices.Compact(slices.Clone(l.Times))) != len(l.Times) || !slices.IsSorted(l.Times) {
		t.Fatalf("the layout is %v", l)
	}
	err := s.Each(t.Context(), func(trajectory []float64) error {
		if count++; len(trajectory) != len(l.Times)*l.Points*l.Dim || math.IsNaN(slices.Max(trajectory)) {
			t.Fatalf("%v does not suit %v", trajectory, l)
		}
		return nil
	})
	if err == nil && count != l.Count || err != nil && strings.Contains(err.Error(), "changed while") {
		t.Fatalf("%d trajectories of %v, then %v", count, l, err)
	}
}

const foreign = "testdata/foreign/"

func FuzzBinary(f *testing.F)   { fuzz(f, frozen+"*-v*.bin", resum) }
func FuzzNumPy(f *testing.F)    { fuzz(f, "testdata/*/*.np[yz]", nil) }
func FuzzMAT(f *testing.F)      { fuzz(f, "testdata/*/*.mat", nil) }
func FuzzModelica(f *testing.F) { fuzz(f, foreign+"modelica-*.mat", nil) }
func FuzzPickle(f *testing.F)   { fuzz(f, "testdata/*/*.pkl", nil) }

func FuzzJSON(f *testing.F) {
	fuzz(f, frozen+"tube*.json", nil, `[{"t": "2025-01-01", "x_lo": 1, "x_hi": 2, "p": {"z": true}}]`, `{"point": [1]} {"point": [2]}`)
}

func FuzzJSONRuns(f *testing.F) {
	fuzz(f, "", nil, "[[[1, 2], [2, null]], [[3, true]]]", "[[1], [2]]\n[[3]]\n",
		`{"t": [[0, 0.5, 2], [0, 1, null]], "x": [[1, 2, 5], [3, 4, null]], "y": [7, 8], "dt": 1}`,
		`{"names": ["t", "x"], "runs": [[[0, 1], [0.5, 2]], [[0, 3]]]}`,
		`{"t_x": [0, 1, 1], "x": [1, 2, 4], "b.t": [0, 0.5], "b.x_lo": [5, 7], "b.x_hi": [6, 7]}`,
		`{"run":1,"t":0,"x":1} {"run":2,"t":0,"x":null,"y":8} {"run":1,"t":1,"x":2} {"run":1,"t":1,"x":3}`)
}

func FuzzCSV(f *testing.F) {
	fuzz(f, "", nil,
		"t,x_lo,x_hi,m\n0,1,2,\"a\nb\"\n1,2,3,c\n",
		"sep=;\nTitle\n;Time (ms);x\n;ms;m\n0;0;1.000,5\n1;1;True\n",
		"# run t point x\n0 0 a 1\n0 0 b 1\n0 1 a 1\n0 1 b 2\n",
		"run,t,x,y_lo,y_hi\n0,0,1,,2\n1,0,,1,1\n0,1,3,1,2\n0,1,-3,0,2\n1,2.5,1,1,1\n",
		"t,x,t,y\n0,1,0,\n0.10000000149011612,2,1,3\n0.10000000149011612,,2,3\n",
		"run,t,x\na,2025-01-01 10:00:00,1\nb,1766300000000000001,2\n",
		wide("\ufefft\tx\r\n00:00:01.5\t1\r\n"))
}
