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
}

// fuzz holds a loader to this: it does not panic, a tube that it reads survives
// being written, and samples keep to their layout.
func fuzz(f *testing.F, pattern string, mend func([]byte) []byte, seeds ...string) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		seeds = append(seeds, string(read(f, path)))
	}
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(1))
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		if mend != nil && len(data) > 4 {
			data = mend(data)
		}
		o := fuzzOptions[int(choice)%len(fuzzOptions)]
		if tube, err := files.DecodeTube("f", data, o); err == nil {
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
	})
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

func FuzzBinary(f *testing.F) { fuzz(f, frozen+"*-v1.bin", resum) }
func FuzzNumPy(f *testing.F)  { fuzz(f, arrays+"*.np[yz]", nil) }
func FuzzMAT(f *testing.F)    { fuzz(f, arrays+"*.mat", nil) }
func FuzzPickle(f *testing.F) { fuzz(f, arrays+"*.pkl", nil) }

func FuzzJSON(f *testing.F) {
	fuzz(f, frozen+"tube*.json", nil, `[{"t": "2025-01-01", "x_lo": 1, "x_hi": 2, "p": {"z": true}}]`, `{"point": [1]} {"point": [2]}`)
}

func FuzzCSV(f *testing.F) {
	fuzz(f, "", nil,
		"t,x_lo,x_hi,m\n0,1,2,\"a\nb\"\n1,2,3,c\n",
		"sep=;\nTitle\n;Time (ms);x\n;ms;m\n0;0;1.000,5\n1;1;True\n",
		"# run t point x\n0 0 a 1\n0 0 b 1\n0 1 a 1\n0 1 b 2\n",
		"run,t,x\na,2025-01-01 10:00:00,1\nb,1766300000000000001,2\n",
		wide("\ufefft\tx\r\n00:00:01.5\t1\r\n"))
}
