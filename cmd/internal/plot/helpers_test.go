package plot

import (
	"image/color"
	"math"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
)

var inf = math.Inf(1)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func subject(formula string) Subject {
	return Subject{Name: "s", Program: must(compile.Source("test", formula))}
}

func figureOf(t *testing.T, formula string, tube *reach.Tube) *Figure {
	return must(Spec(t.Context(), subject(formula), tube))
}

// tubeOf returns the tube in x and y that has sets at the times 0, 1, ….
func tubeOf(sets ...reach.Set) *reach.Tube {
	var steps []reach.Step
	for i, set := range sets {
		steps = append(steps, reach.Step{Time: float64(i), Set: set})
	}
	return must(reach.NewTube([]string{"x", "y"}, steps))
}

func ball(x, y, radius float64) reach.Set { return must(reach.Ball([]float64{x, y}, radius)) }

// passing is a tube whose middle ball comes nearest to (4, 0).
func passing() *reach.Tube { return tubeOf(ball(0, 0, 0.1), ball(4, 2, 0.5), ball(8, 0, 0.2)) }

func bandOf(times, lower, upper []float64) *Band {
	return Range("x", must(reach.NewTrace(nil, times, times)), times, lower, upper)
}

func count(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i)
	}
	return values
}

// A recorder is a surface that keeps what is drawn on it.
type recorder struct {
	fills   map[color.RGBA][][]vg.Point
	strokes map[pen][][]vg.Point
	texts   []string
	points  []vg.Point
}

func (r *recorder) fill(c color.RGBA, points ...vg.Point) {
	r.fills[c], r.points = append(r.fills[c], points), append(r.points, points...)
}

func (r *recorder) stroke(p pen, points ...vg.Point) {
	r.strokes[p], r.points = append(r.strokes[p], points), append(r.points, points...)
}

func (r *recorder) write(at vg.Point, _ vg.Length, _ bool, text string) {
	r.texts, r.points = append(r.texts, text), append(r.points, at)
}

// record draws panel i of f.
func record(f *Figure, i int) (*recorder, frame) {
	r := &recorder{fills: map[color.RGBA][][]vg.Point{}, strokes: map[pen][][]vg.Point{}}
	p, area := page{r, must(loadTypeface())}, areaOf(i, len(f.panels))
	f.panels[i].draw(p, area)
	return r, f.panels[i].frame(p, area)
}

// valueAt is the inverse of frame.at, for finite values.
func valueAt(f frame, p vg.Point) xy {
	bottom, top := f.finite()
	return xy{f.x.at(float64((p.X - f.Min.X) / f.Size().X)), f.y.at(float64((p.Y - bottom) / (top - bottom)))}
}

// markerAt returns the values at the middle of a side's first marker.
func (r *recorder) markerAt(f frame, s side) xy {
	var sum vg.Point
	shape := r.fills[s.color()][0]
	for _, p := range shape {
		sum = sum.Add(p)
	}
	return valueAt(f, sum.Scale(1/vg.Length(len(shape))))
}

func near(a, b xy) bool { return math.Hypot(a[0]-b[0], a[1]-b[1]) < 1e-6 }
