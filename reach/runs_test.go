package reach

import (
	"context"
	"reflect"
	"strings"
	"testing"
)

// oneTrajectory is samples of just that.
type oneTrajectory struct {
	layout Layout
	values []float64
}

func (s oneTrajectory) Layout() Layout { return s.layout }

func (s oneTrajectory) Each(_ context.Context, visit func([]float64) error) error {
	return visit(s.values)
}

func TestRunsOf(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5, 6}
	states := Layout{Names: []string{"a", "b", "c"}, Times: []float64{0, 1}, Dim: 3, Points: 1, Count: 1}
	body := Layout{Names: []string{"a"}, Times: []float64{0, 1}, Dim: 1, Points: 3, Count: 1}
	for _, c := range []struct {
		layout         Layout
		signals, names string
		lower, upper   []float64 // of the first dimension
	}{
		{states, "c b", "b c", []float64{2, 5}, []float64{2, 5}},
		{states, "", "a b c", []float64{1, 4}, []float64{1, 4}},
		{states, "c missing", "a b c", []float64{1, 4}, []float64{1, 4}},
		{body, "a", "a", []float64{1, 4}, []float64{3, 6}},
	} {
		var got Run
		if err := RunsOf(oneTrajectory{c.layout, values}).Each(t.Context(), strings.Fields(c.signals), func(r Run) error { got = r; return nil }); err != nil {
			t.Fatal(err)
		}
		lower, upper, _ := got.Trace.Bounds(0)
		for i := range lower {
			lower[i], upper[i] = float64(float32(lower[i])), float64(float32(upper[i])) // a hull is rounded outward
		}
		if strings.Join(got.Trace.Names(), " ") != c.names || !reflect.DeepEqual(lower, c.lower) || !reflect.DeepEqual(upper, c.upper) || got.Progress != 1 {
			t.Errorf("%+v: got %q from %v to %v", c, got.Trace.Names(), lower, upper)
		}
	}
	for _, bad := range []oneTrajectory{{states, values[:5]}, {Layout{}, nil}, {Layout{Dim: 1, Points: 1}, nil}} {
		if err := RunsOf(bad).Each(t.Context(), nil, func(Run) error { return nil }); err == nil {
			t.Errorf("%+v was read", bad)
		}
	}
}
