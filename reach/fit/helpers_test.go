package fit

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach"
)

// listed is samples in memory.
type listed struct {
	layout       reach.Layout
	trajectories [][]float64
}

func (l listed) Layout() reach.Layout { return l.layout }

func (l listed) Each(_ context.Context, visit func([]float64) error) error {
	for _, trajectory := range l.trajectories {
		if err := visit(trajectory); err != nil {
			return err
		}
	}
	return nil
}

func list(layout reach.Layout, trajectories ...[]float64) listed {
	layout.Count, layout.Points = len(trajectories), max(layout.Points, 1)
	return listed{layout, trajectories}
}

func collect(t testing.TB, samples reach.Samples) listed {
	t.Helper()
	l := listed{layout: samples.Layout()}
	if err := samples.Each(t.Context(), func(trajectory []float64) error {
		l.trajectories = append(l.trajectories, slices.Clone(trajectory))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return l
}

// walks returns random walks in three variables.
func walks(count int, seed uint64) reach.Samples {
	layout := reach.Layout{Names: []string{"x", "y", "z"}, Times: []float64{0, 0.1, 0.2, 0.3}, Count: count}
	return Simulate(layout, seed, func(random *rand.Rand, trajectory []float64) error {
		for i := range trajectory {
			if trajectory[i] = random.NormFloat64(); i >= 2 {
				trajectory[i] += trajectory[i-2]
			}
		}
		return nil
	})
}

func content(t *reach.Tube) *tube.Data { return tube.Open((*tube.Sealed)(t)) }

func mustFit(t testing.TB, training reach.Samples, shape Shape) *reach.Tube {
	t.Helper()
	fitted, _, err := Tube(t.Context(), training, Options{Shape: shape})
	if err != nil {
		t.Fatal(err)
	}
	return fitted
}

func mustCertify(t testing.TB, fitted *reach.Tube, holdout reach.Samples, options CertifyOptions) (*reach.Tube, Certificate) {
	t.Helper()
	certified, certificate, err := Certify(t.Context(), fitted, holdout, options)
	if err != nil {
		t.Fatal(err)
	}
	return certified, certificate
}

func kinds(warnings []Warning) (all []WarningKind) {
	for _, w := range warnings {
		all = append(all, w.Kind)
	}
	return all
}
