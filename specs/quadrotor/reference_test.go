package quadrotor

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/specs/internal/ode"
)

// These tests reproduce figures on the data of the paper's authors.

func referenceFile(t testing.TB, name string) string {
	folder := os.Getenv("PACSTL_REFERENCE")
	if folder == "" {
		t.Skip("PACSTL_REFERENCE is not set")
	}
	return filepath.Join(folder, name)
}

func referenceSamples(t testing.TB, name string) reach.Samples {
	t.Helper()
	samples, err := files.OpenSamples(referenceFile(t, name), files.Options{Dt: period, Names: Samples(0, 0).Layout().Names})
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

func collect(t testing.TB, samples reach.Samples) (all [][]float64) {
	t.Helper()
	if err := samples.Each(t.Context(), func(trajectory []float64) error {
		all = append(all, slices.Clone(trajectory))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestReferenceFlightsAreReplayed(t *testing.T) {
	for i, want := range collect(t, referenceSamples(t, "quadrotor-train.npy"))[:100] {
		// The rates are linear in the disturbance, so two flights reveal it.
		calm, pushed := make([]float64, len(want)), make([]float64, len(want))
		disturbance{}.fly(ode.State(want), calm)
		disturbance{1, 1, 1}.fly(ode.State(want), pushed)
		var w disturbance
		for axis := range w {
			at := 4*12 + phi + axis
			w[axis] = (want[at] - calm[at]) / (pushed[at] - calm[at])
		}
		got := make([]float64, len(want))
		w.fly(ode.State(want), got)
		for j := range got {
			if math.Abs(got[j]-want[j]) > 1e-3 {
				t.Fatalf("flight %d, step %d, variable %d: got %v, want %v", i, j/12, j%12, got[j], want[j])
			}
		}
	}
}

func TestReferenceSpreadIsOurs(t *testing.T) {
	theirs, ours := collect(t, referenceSamples(t, "quadrotor-train.npy")), collect(t, Samples(1500, 1))
	moments := func(all [][]float64, j int) (mean, deviation float64) {
		column := make([]float64, len(all))
		for i := range all {
			column[i] = all[i][j]
		}
		return stat.MeanStdDev(column, nil)
	}
	for j := range ours[0] {
		mean, deviation := moments(ours, j)
		wantMean, wantDeviation := moments(theirs, j)
		// Both limits are over four standard errors.
		if math.Abs(mean-wantMean) > 0.15*deviation || math.Abs(deviation-wantDeviation) > 0.12*deviation {
			t.Errorf("step %d, variable %d: %v ± %v, want %v ± %v", j/12, j%12, mean, deviation, wantMean, wantDeviation)
		}
	}
}

func TestReferenceLogDets(t *testing.T) {
	_, report, err := fit.Tube(t.Context(), referenceSamples(t, "quadrotor-train.npy"), fit.Options{})
	if err != nil || report.Warnings != nil || report.Steps[0].Flat != 3 {
		t.Fatalf("got %+v, %v", report, err)
	}
	unitBall := math.Pow(math.Pi, 6) / 720
	for step, want := range map[int]float64{1: -42.690232, 10: -56.574947, 19: -76.880476} {
		if got := 2 * (report.Steps[step].LogVolume - math.Log(unitBall)); math.Abs(got-want) > 2e-4 {
			t.Errorf("step %d: log det %v, want %v", step, got, want)
		}
	}
}

func TestReferenceMisses(t *testing.T) {
	tube, err := files.ReadTube(referenceFile(t, "quadrotor-tube.json"), files.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, c, err := fit.Certify(t.Context(), tube, referenceSamples(t, "quadrotor-holdout.npy"), fit.CertifyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	byMisses := func(a, b reach.Guarantee) int { return a.Misses - b.Misses }
	if c.Guarantee.Misses != 74 || math.Abs(c.Guarantee.Epsilon-0.0907222) > 5e-8 ||
		slices.MinFunc(c.Steps, byMisses).Misses != 44 || slices.MaxFunc(c.Steps, byMisses).Misses != 60 {
		t.Errorf("got %+v", c)
	}
}
