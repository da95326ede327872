package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

func TestTrainingIsInside(t *testing.T) {
	for shape := range Shape(len(shapes)) {
		training := walks(300, 1)
		_, c := mustCertify(t, mustFit(t, training, shape), training, CertifyOptions{})
		if c.Guarantee.Misses != 0 && shape < Covariance {
			t.Errorf("%v: %d training trajectories are outside", shape, c.Guarantee.Misses)
		}
		if parsed, err := ParseShape(shape.String()); err != nil || parsed != shape {
			t.Errorf("ParseShape(%q) = %v, %v", shape, parsed, err)
		}
	}
}

func TestResultsDependOnNeitherCoresNorMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	run := func(cores, held int) []any {
		runtime.GOMAXPROCS(cores)
		training, holdout, err := Split(walks(9000, 1), 6000, 7)
		if err != nil {
			t.Fatal(err)
		}
		fitted, report, err := fitTube(t.Context(), training, Options{}, held)
		if err != nil {
			t.Fatal(err)
		}
		certified, c := mustCertify(t, fitted, holdout, CertifyOptions{Epsilon: 0.05})
		all := []any{report, c, content(certified).Scores, content(certified).Provenance}
		for _, set := range content(certified).Sets {
			all = append(all, set.Description())
		}
		return all
	}
	want := run(1, heldValues)
	if !reflect.DeepEqual(run(5, heldValues), want) {
		t.Error("five cores give another result than one")
	}
	if !reflect.DeepEqual(run(2, 3*3000*3), want) {
		t.Error("fitting three steps at a time gives another result")
	}
}

func TestProgressRisesToOne(t *testing.T) {
	var seen []float64
	note := func(done float64) { seen = append(seen, done) }
	check := func(name string) {
		if len(seen) < 2 || !slices.IsSorted(seen) || seen[len(seen)-1] != 1 {
			t.Errorf("%s reported %d times, up to %v", name, len(seen), seen[max(len(seen)-1, 0):])
		}
		seen = nil
	}
	fitted, _, _ := Tube(t.Context(), walks(100, 1), Options{Progress: note})
	check("Tube")
	mustCertify(t, fitted, walks(5000, 2), CertifyOptions{Epsilon: 0.1, Progress: note})
	check("Certify")
}

func TestFitWarnings(t *testing.T) {
	_, report, _ := Tube(t.Context(), walks(3, 1), Options{})
	if !slices.Equal(kinds(report.Warnings), []WarningKind{FewSamples}) || report.Steps[0].Flat != 1 {
		t.Errorf("three points in space: %+v", report)
	}
	// Too thick to be flat, and too thin for a shape matrix to hold exactly.
	slab := Simulate(reach.Layout{Times: []float64{0}, Dim: 2, Count: 100}, 1, func(random *rand.Rand, x []float64) error {
		x[0] = random.Float64()
		x[1] = x[0] + 2e-7*random.Float64()
		return nil
	})
	_, report, _ = Tube(t.Context(), slab, Options{})
	if !slices.Equal(kinds(report.Warnings), []WarningKind{NotOptimal}) {
		t.Errorf("a thin slab: %+v", report)
	}
}

func TestBadSamples(t *testing.T) {
	layout := reach.Layout{Names: []string{"x"}, Times: []float64{0, 0.5}, Dim: 1}
	counted := func(count int) listed {
		l := list(layout, []float64{1, 2}, []float64{3, 4})
		l.layout.Count = count
		return l
	}
	failing := Simulate(reach.Layout{Times: []float64{0}, Dim: 1, Count: 1}, 1, func(*rand.Rand, []float64) error { return errors.New("diverged") })
	for want, samples := range map[string]reach.Samples{
		"no training trajectories":           list(layout),
		"there are no":                       nil,
		`trajectory 1, time 0.5: "x" is NaN`: list(layout, []float64{1, 2}, []float64{3, math.NaN()}),
		"trajectory 0 has 3 values, not 2":   list(layout, []float64{1, 2, 3}),
		"more training trajectories than":    counted(1),
		"not the 3 that were announced":      counted(3),
		"too many":                           counted(math.MaxInt),
		"the time goes back":                 list(reach.Layout{Times: []float64{1, 0}, Dim: 1}, []float64{1, 2}),
		"at least one of each":               list(reach.Layout{Times: []float64{0}}, nil),
		"order of the axes":                  list(reach.Layout{Times: []float64{0}, Dim: 1500}, nil),
		"time 0.5: the states are too far":   list(layout, []float64{0, -1e300}, []float64{0, 1e300}),
		"simulating trajectory 0: diverged":  failing,
		"no sampling function":               Simulate(counted(2).layout, 1, nil),
	} {
		if _, _, err := Tube(t.Context(), samples, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, _, err := Tube(t.Context(), walks(9, 1), Options{Shape: 9}); err == nil {
		t.Error("shape 9 was accepted")
	}
}

func TestCancel(t *testing.T) {
	fitted := mustFit(t, walks(50, 1), Ellipsoid)
	for _, after := range []float64{0, 0.5} {
		ctx, cancel := context.WithCancel(t.Context())
		stop := func(done float64) {
			if done >= after {
				cancel()
			}
		}
		if _, _, err := Tube(ctx, walks(5000, 1), Options{Progress: stop}); !errors.Is(err, context.Canceled) {
			t.Errorf("Tube: %v", err)
		}
		ctx, cancel = context.WithCancel(t.Context())
		if _, _, err := Certify(ctx, fitted, walks(1e6, 2), CertifyOptions{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
			t.Errorf("Certify: %v", err)
		}
		cancel()
	}
}

func TestSplit(t *testing.T) {
	numbered := list(reach.Layout{Times: []float64{0}, Dim: 1}, slices.Collect(slices.Chunk([]float64{0, 1, 2, 3, 4}, 1))...)
	var held [5]int
	for seed := range uint64(2000) {
		training, holdout, err := Split(numbered, 2, seed)
		if err != nil {
			t.Fatal(err)
		}
		a, b := slices.Concat(collect(t, training).trajectories...), slices.Concat(collect(t, holdout).trajectories...)
		if all := slices.Sorted(slices.Values(append(a, b...))); len(b) != 2 || !slices.Equal(all, []float64{0, 1, 2, 3, 4}) {
			t.Fatalf("seed %d splits into %v and %v", seed, a, b)
		}
		held[int(b[0])]++
		held[int(b[1])]++
	}
	if slices.Min(held[:]) < 720 || slices.Max(held[:]) > 880 {
		t.Errorf("held out %v times; want about 800 each", held)
	}
	for _, count := range []int{-1, 0, 5} {
		if _, _, err := Split(numbered, count, 0); err == nil {
			t.Errorf("held out %d of 5", count)
		}
	}
}
