package main

import (
	"context"
	"math"
	"testing"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/vessel"
)

func TestEmbeddedTubesAreUpToDate(t *testing.T) {
	for path, build := range map[string]func(context.Context) (*reach.Tube, error){"../encounter.tube.bin": papersTube, "../forecast.tube.bin": forecastTube} {
		tube, err := build(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		checkFile(t, path, tube)
	}
}

func TestTubeOfThePapersRangesIsUpToDate(t *testing.T) {
	tube, _, err := fit.Tube(t.Context(), vessel.Samples(1500, 1), fit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if tube, _, err = fit.Certify(t.Context(), tube, vessel.Samples(1500, 2), fit.CertifyOptions{}); err != nil {
		t.Fatal(err)
	}
	checkFile(t, "../../../vessel.tube.bin", tube)
}

// checkFile compares extents and not bytes, since rounding differs between machines.
func checkFile(t *testing.T, path string, want *reach.Tube) {
	got, err := files.ReadTube(path, files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	g, _ := got.Guarantee()
	if w, _ := want.Guarantee(); g.Misses != w.Misses || g.Samples != w.Samples || g.Beta != w.Beta {
		t.Errorf("%s has %+v, want %+v", path, g, w)
	}
	if want.Given() > 0 {
		cruising, _ := reach.NewTrace(want.Names(), []float64{0}, []float64{0}, []float64{0}, []float64{0.17}, []float64{0.01}, []float64{0.01})
		if got, err = got.Observe(cruising); err != nil {
			t.Fatal(err)
		}
		if want, err = want.Observe(cruising); err != nil {
			t.Fatal(err)
		}
	}
	for i := want.Observed(); i < want.Len(); i++ {
		for j := range want.Dim() {
			if g, w := extent(t, got, i, j), extent(t, want, i, j); math.Abs(g[0]-w[0])+math.Abs(g[1]-w[1]) > 2e-3*(w[1]-w[0]) {
				t.Errorf("%s: step %d, variable %d spans %v, want %v", path, i, j, g, w)
			}
		}
	}
}

func extent(t *testing.T, tube *reach.Tube, i, variable int) [2]float64 {
	step, err := tube.Step(i)
	if err != nil {
		t.Fatal(err)
	}
	axis := make([]float64, tube.Dim())
	axis[variable] = 1
	lower, upper, err := step.Set.Range(axis)
	if err != nil {
		t.Fatal(err)
	}
	return [2]float64{lower, upper}
}
