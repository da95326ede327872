package reach

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/tube"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func failure[T any](_ T, err error) error { return err }

type vec = []float64

// everyKind returns one set of each kind about (1, 2), which reaches 2 along x.
func everyKind() []Set {
	c := vec{1, 2}
	return []Set{
		must(Ball(c, 2)),
		must(Ellipsoid(c, mat.NewSymDense(2, vec{4, 1, 1, 3}))),
		must(EllipsoidAb(Rows(vec{0.5, 1}, vec{0, 1}).T(), vec{0.5, 3})),
		must(Box(vec{-1, 1}, vec{3, 3})),
		must(Zonotope(c, Rows(vec{1, 1}, vec{0.5, -1}, vec{0.5, 0}))),
		must(Polytope(mat.NewDense(4, 2, vec{-1, 2, 3, 2, 0, 5, 2, -1}))),
	}
}

func TestSetsOfEveryKind(t *testing.T) {
	for _, s := range everyKind() {
		lower, upper, err := s.Range(vec{1, 0})
		if err != nil || lower != -1 || upper != 3 || s.Dim() != 2 || !slices.Equal(s.Center(), vec{1, 2}) {
			t.Errorf("%v: x ranges from %v to %v: %v", s, lower, upper, err)
		}
		if !must(s.Contains(vec{1.1, 2})) || must(s.Contains(vec{3.001, 2})) || must(s.Gauge(vec{1, 2})) != 0 {
			t.Errorf("%v holds the wrong states", s)
		}
	}
	vertices := []vec{{0.1, 0.7}, {0.3, -0.9}, {-1.3, 0.2}, {0.9, 0.1}}
	for _, v := range vertices {
		if !must(must(Polytope(Rows(vertices...))).Contains(v)) {
			t.Errorf("the vertex %v is outside", v)
		}
	}
}

func TestSlicesAreCopied(t *testing.T) {
	lower, upper, names, column := vec{0}, vec{2}, []string{"x"}, vec{5}
	box := must(Box(lower, upper))
	trace := must(NewTrace(names, lower, column))
	lower[0], upper[0], names[0], column[0], box.Center()[0], trace.Names()[0] = 9, 9, "y", 9, 9, "z"
	if lo, hi, _ := box.Range(vec{1}); lo != 0 || hi != 2 {
		t.Errorf("the box is now from %v to %v", lo, hi)
	}
	if step := must(trace.Step(0)); step.Time != 0 || step.Set.Center()[0] != 5 || trace.Names()[0] != "x" {
		t.Errorf("the trace is now %v at %v", trace.Names(), step)
	}
}

// certified returns a tube of every kind with all that a certificate gives.
func certified() *Tube {
	var steps []Step
	for i, s := range everyKind() {
		steps = append(steps, Step{float64(i), s})
	}
	d := *must(NewTube([]string{"x", "y"}, steps)).data()
	d.Guarantee = &tube.Guarantee{Epsilon: 0.1, Beta: 0.01, Misses: 1, Samples: 3}
	d.Scores = vec{0, 0.7, math.Inf(1)}
	d.Steps = slices.Repeat([]tube.StepGuarantee{{Known: true, Epsilon: 0.05}}, len(steps))
	return must(seal(d))
}

func TestWhatEachDerivationClaims(t *testing.T) {
	c := certified()
	sure := must(c.AsDeterministic())
	for name, test := range map[string]struct {
		tube *Tube
		want string
	}{
		"renamed":             {must(c.WithNames("a", "b")), "guarantee steps scores"},
		"delayed":             {must(c.Delay(3)), "guarantee steps scores"},
		"projected":           {must(c.Transform(Rows(vec{1, 1}), nil)), "guarantee steps scores"},
		"grown":               {must(c.Scale(1.5)), "guarantee steps scores"},
		"shrunk":              {must(c.Scale(0.9)), "scores"},
		"continuous":          {must(c.AsContinuous(9)), ""},
		"same beta":           {must(c.WithGuarantee(Guarantee{Epsilon: 0.2, Beta: 0.01})), "guarantee steps scores"},
		"another certificate": {must(c.WithGuarantee(Guarantee{Epsilon: 0.2, Beta: 1e-9, Samples: 50})), "guarantee"},
		"sure":                {sure, "deterministic"},
		"sure and grown":      {must(sure.Scale(2)), "deterministic"},
		"sure and shrunk":     {must(sure.Scale(0.5)), ""},
		"sure and continuous": {must(sure.AsContinuous(5)), "deterministic"},
		"no longer sure":      {must(sure.WithGuarantee(Guarantee{Beta: 0.1})), "guarantee"},
	} {
		var got []string
		_, guaranteed := test.tube.Guarantee()
		for i, has := range []bool{guaranteed, test.tube.data().Steps != nil, test.tube.data().Scores != nil, test.tube.Deterministic()} {
			if has {
				got = append(got, []string{"guarantee", "steps", "scores", "deterministic"}[i])
			}
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: the tube has %v, want %s", name, got, test.want)
		}
	}
	if !reflect.DeepEqual(c.data(), certified().data()) {
		t.Error("deriving tubes changed the original")
	}
}

func TestScaleDividesTheScores(t *testing.T) {
	for s, want := range map[float64]vec{2: {0, 0.35, math.Inf(1)}, 0: {0, math.Inf(1), math.Inf(1)}} {
		if got := must(certified().Scale(s)).data().Scores; !slices.Equal(got, want) {
			t.Errorf("at scale %v the scores are %v, want %v", s, got, want)
		}
	}
	for s := 1.01; s < 2; s += 0.01 {
		if score := must(certified().Scale(s)).data().Scores[1]; math.FMA(score, s, -0.7) < 0 {
			t.Errorf("at scale %v the score %v is rounded down", s, score)
		}
	}
}

// Scores stay valid because no state's gauge grows, and an invertible map keeps it.
func TestTransformKeepsGauges(t *testing.T) {
	r, before := rand.New(rand.NewPCG(1, 2)), certified()
	for range 50 {
		rows := 1 + r.IntN(3)
		m, shift := mat.NewDense(rows, 2, nil), mat.NewVecDense(rows, nil)
		m.Apply(func(int, int, float64) float64 { return r.NormFloat64() }, m)
		shift.SetVec(0, r.NormFloat64())
		after := must(before.Transform(m, shift.RawVector().Data))
		if named := after.Names() != nil; named != (rows == 2) {
			t.Fatalf("%d dimensions are named %v", rows, after.Names())
		}
		for i := range before.Len() {
			x := vec{r.NormFloat64(), r.NormFloat64()}
			var y mat.VecDense
			y.MulVec(m, mat.NewVecDense(2, x))
			y.AddVec(&y, shift)
			want, got := must(must(before.Step(i)).Set.Gauge(x)), must(must(after.Step(i)).Set.Gauge(y.RawVector().Data))
			if got > want+1e-9 || rows > 1 && got < want-1e-6 {
				t.Fatalf("step %d under %v: the gauge goes from %v to %v", i, m, want, got)
			}
		}
	}
}

func TestMoveATrace(t *testing.T) {
	trace := must(NewTrace(nil, vec{0}, vec{1}, vec{0}, vec{0}, vec{2}, vec{0.5}, vec{7}))
	moved := must(trace.Move(Motion{
		X: 10, Y: 20, Angle: math.Pi / 2,
		Positions: [][2]string{{"x0", "x1"}}, Vectors: [][2]string{{"x2", "x3"}}, Headings: []string{"x4"},
	}))
	got, want := must(moved.Step(0)).Set.Center(), vec{10, 21, -2, 0, 0.5 + math.Pi/2, 7}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) || moved.data().Sets != nil {
		t.Errorf("got %v, want the trace %v", got, want)
	}
	if got := must(must(trace.Transform(nil, vec{1, 1, 1, 1, 1, 1})).Step(0)).Set.Center(); !slices.Equal(got, vec{2, 1, 1, 3, 1.5, 8}) {
		t.Errorf("a shift alone gives %v", got)
	}
}

func TestDelay(t *testing.T) {
	if d := must(must(certified().AsContinuous(7)).Delay(-1)).data(); d.Times[0] != -1 || d.Times[5] != 4 || d.End != 6 {
		t.Errorf("the times are %v until %v", d.Times, d.End)
	}
	times := make(vec, 50)
	for i := range times {
		times[i] = 1766300000 + float64(i)/10
	}
	if dt := must(must(NewTrace(nil, times, times)).Delay(-1766300000)).data().Dt; dt != 0.1 {
		t.Errorf("epoch times brought to 0 have the step %v", dt)
	}
}

func TestBadInput(t *testing.T) {
	c, two, nan := certified(), vec{0, 0}, math.NaN()
	ball, ragged := must(Ball(two, 1)), Rows(vec{1, 0}, vec{1})
	for i, test := range []struct {
		err  error
		want string
	}{
		{failure(Point(nil)), "no dimensions"},
		{failure(Ellipsoid(two, nil)), "the shape is 0×0, but must be 2×2"},
		{failure(Ellipsoid(two, (*mat.Dense)(nil))), "the shape is 0×0"},
		{failure(Ellipsoid(two, Rows(vec{1, 0, 0, 1}))), "the shape is 1×4"},
		{failure(Ellipsoid(two, ragged)), "row 1 of the shape has 1 numbers"},
		{failure(EllipsoidAb(ragged.T(), two)), "row 1 of A"},
		{failure(Zonotope(two, Rows(vec{1}, vec{2}))), "one in each row"},
		{failure(Polytope(Rows())), "no vertices"},
		{failure(Set{}.Contains(nil)), "zero Set"},
		{failure(ball.Gauge(vec{1})), "the state has 1 numbers"},
		{failure(ball.Gauge(vec{1, nan})), "NaN in the state"},
		{failure(NewTube(nil, nil)), "no steps"},
		{failure(NewTube(nil, []Step{{0, ball}, {Time: 1}})), "step 1: the set is the zero Set"},
		{failure(NewTube(nil, []Step{{0, ball}, {0, ball}})), "repeats"},
		{failure(NewTrace(nil, vec{0})), "no dimensions"},
		{failure(NewTrace(nil, vec{0, 1}, vec{1})), "1 values for 2 times"},
		{failure(c.Step(6)), "no step 6"},
		{failure(c.WithNames("x")), "1 names for 2"},
		{failure(c.WithGuarantee(Guarantee{Epsilon: 0.1})), "beta is 0"},
		{failure(c.AsContinuous(4)), "must end"},
		{failure(c.Scale(-1)), "the scale is -1"},
		{failure(c.Scale(1e308)), "step 0: the set is too large"},
		{failure(c.Delay(nan)), "the delay is NaN"},
		{failure(c.Transform(Rows(vec{1}), nil)), "the matrix is 1×1"},
		{failure(c.Transform(nil, vec{1})), "the shift has 1"},
		{failure(c.Move(Motion{X: 1})), "names no dimensions"},
		{failure(c.Move(Motion{Headings: []string{"psi"}})), `no dimension "psi"; it has x, y`},
		{failure(c.Move(Motion{Vectors: [][2]string{{"x", "x"}}})), "twice"},
		{failure(c.Move(Motion{Angle: nan, Headings: []string{"x"}})), "not finite"},
	} {
		if test.err == nil || !strings.Contains(test.err.Error(), test.want) {
			t.Errorf("case %d: got %v, want %q", i, test.err, test.want)
		}
	}
}

func TestZeroValues(t *testing.T) {
	if _, _, err := (Set{}).Range(nil); err != errZeroSet || (Set{}).Dim() != 0 || (Set{}).Center() != nil {
		t.Errorf("the zero Set gives %v", err)
	}
	for _, z := range []*Tube{nil, {}} {
		if _, ok := z.Guarantee(); ok || z.Len() != 0 || z.Dim() != 0 || z.Names() != nil || z.Deterministic() {
			t.Error("a zero tube is not empty")
		}
		for i, err := range []error{
			failure(z.Step(0)), failure(z.WithNames()), failure(z.WithGuarantee(Guarantee{})), failure(z.AsDeterministic()),
			failure(z.AsContinuous(1)), failure(z.Scale(1)), failure(z.Delay(1)), failure(z.Transform(nil, nil)), failure(z.Move(Motion{})),
		} {
			if err != errZeroTube {
				t.Errorf("method %d gives %v", i, err)
			}
		}
	}
}
