package enclose

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/convex"
)

var methods = map[string]func(*Fitter, context.Context, []float64, int) (Result, error){
	"ellipsoid": (*Fitter).Ellipsoid, "ball": (*Fitter).Ball, "box": (*Fitter).Box, "zonotope": (*Fitter).Zonotope,
}

func cloud(count int, draw func() []float64) (points []float64) {
	for range count {
		points = append(points, draw()...)
	}
	return points
}

func vector(dim int, draw func() float64) []float64 {
	x := make([]float64, dim)
	for j := range x {
		x[j] = draw()
	}
	return x
}

// outside counts the points that are not in a copy of the set, made from its
// description as a file's reader would.
func outside(t *testing.T, set convex.Set, points []float64) int {
	t.Helper()
	copied, err := convex.New(set.Description())
	if err != nil {
		t.Fatal(err)
	}
	gauge, count := copied.Gauge(), 0
	for point := range slices.Chunk(points, len(set.Center())) {
		if !(gauge(point) <= 1) {
			count++
		}
	}
	return count
}

func mustFit(t *testing.T, method string, points []float64, dim int) Result {
	t.Helper()
	result, err := methods[method](new(Fitter), t.Context(), points, dim)
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	if n := outside(t, result.Set, points); n > 0 {
		t.Fatalf("%s: %d points are outside", method, n)
	}
	return result
}

func logDet(set convex.Set) float64 {
	d := set.Description()
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(len(d.Vector), d.Matrix)) {
		return math.Inf(-1)
	}
	return factor.LogDet()
}

// The unit ball is the least ellipsoid around any cloud within it that has the
// points ±eⱼ, and an affine map carries that optimum along.
func TestEllipsoidFindsKnownOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		dim, count := 1+random.IntN(14), random.IntN(600)
		ball := cloud(count, func() []float64 {
			x := mat.NewVecDense(dim, vector(dim, random.NormFloat64))
			radius := []float64{1, random.Float64(), 1 - 1e-3*random.Float64()}[trial%3]
			x.ScaleVec(radius/x.Norm(2), x)
			return x.RawVector().Data
		})
		for j := range 2 * dim {
			ball = append(ball, make([]float64, dim)...)
			ball[len(ball)-dim+j/2] = float64(j%2*2 - 1)
		}
		m := mat.NewDense(dim, dim, vector(dim*dim, random.NormFloat64))
		want, _ := mat.LogDet(m)
		var image mat.Dense
		image.Mul(mat.NewDense(len(ball)/dim, dim, ball), m)
		points := image.RawMatrix().Data
		for j := range dim { // mixed units, far from the origin
			unit := math.Pow(10, 16*random.Float64()-8)
			want += math.Log(unit)
			for i := j; i < len(points); i += dim {
				points[i] = (points[i] + 7034000*float64(trial%2)) * unit
			}
		}
		result := mustFit(t, "ellipsoid", points, dim)
		excess := logDet(result.Set) - 2*want
		if !(excess > -1e-5 && excess <= result.Gap+1e-5 && result.Gap <= 2e-4) || result.Flat != 0 {
			t.Errorf("trial %d, %d dimensions: log det is %g too large; gap %g, flat %d", trial, dim, excess, result.Gap, result.Flat)
		}
		if got := 2 * (result.LogVolume - logUnitBall(dim)); math.Abs(got-logDet(result.Set)) > 1e-6 {
			t.Errorf("trial %d: LogVolume gives log det %v, not %v", trial, got, logDet(result.Set))
		}
	}
}

func awkwardClouds(random *rand.Rand) map[string]func(dim int) []float64 {
	each := func(draw func() float64) func(int) []float64 {
		return func(dim int) []float64 { return vector(dim, draw) }
	}
	return map[string]func(int) []float64{
		"normal":    each(random.NormFloat64),
		"uniform":   each(random.Float64),
		"heavy":     each(func() float64 { return random.NormFloat64() / random.NormFloat64() }),
		"corners":   each(func() float64 { return float64(random.IntN(2)) }),
		"lattice":   each(func() float64 { return float64(7034000 + random.IntN(4)) }),
		"clusters":  each(func() float64 { return float64(random.IntN(2)) + 1e-4*random.NormFloat64() }),
		"rare":      each(func() float64 { return math.Floor(1.01 * random.Float64()) }),
		"constant":  each(func() float64 { return 0.1 }),
		"last bits": each(func() float64 { return 0.3 + float64(random.IntN(3))*0x1p-54 }),
		"tiny":      each(func() float64 { return 1e-200 * random.NormFloat64() }),
		"small":     each(func() float64 { return 1e-90 * random.NormFloat64() }),
		"huge":      each(func() float64 { return 1e130 * random.NormFloat64() }),
		"collinear": func(dim int) []float64 {
			s, j := random.NormFloat64(), 0.0
			return vector(dim, func() float64 { j++; return 1000*j + s/j })
		},
	}
}

func TestAwkwardClouds(t *testing.T) {
	for name := range awkwardClouds(nil) {
		t.Run(name, func(t *testing.T) {
			draw := awkwardClouds(rand.New(rand.NewPCG(2, 2)))[name]
			for _, dim := range []int{1, 2, 3, 7} {
				for _, count := range []int{1, 2, 3, 8, 50, 2000} {
					points := cloud(count, func() []float64 { return draw(dim) })
					for method := range methods {
						result := mustFit(t, method, points, dim)
						// A ball's centre cannot lie between neighbouring floats.
						if result.Gap > 1e-3 && !(method == "ball" && name == "last bits") {
							t.Errorf("%s of %d points in %d dimensions: gap %g", method, count, dim, result.Gap)
						}
					}
				}
			}
		})
	}
}

// Whatever its thickness, a tilted slab is enclosed, and the gap is honest.
func TestThinClouds(t *testing.T) {
	for thickness := 1e-2; thickness > 1e-17; thickness /= 3 {
		random := rand.New(rand.NewPCG(3, 3))
		var round, thin []float64
		for range 300 {
			a, b, c := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
			round, thin = append(round, a, b, c), append(thin, a, b, a-b+thickness*c)
		}
		mustFit(t, "zonotope", thin, 3)
		least, result := mustFit(t, "ellipsoid", round, 3), mustFit(t, "ellipsoid", thin, 3)
		excess := logDet(result.Set) - logDet(least.Set) - 2*math.Log(thickness)
		// However thin the slab, its other directions pay nothing for that.
		if got, want := result.Set.Description().Matrix[0], least.Set.Description().Matrix[0]; got > want*1.005 {
			t.Errorf("thickness %g: the first axis has grown by %g", thickness, got/want)
		}
		if result.Flat == 0 && excess > result.Gap || thickness > 1e-5 && result.Gap > 1e-3 || thickness > 1e-6 && result.Flat > 0 {
			t.Errorf("thickness %g: excess %g, gap %g, flat %d", thickness, excess, result.Gap, result.Flat)
		}
	}
}

// Fresh points of a flat subspace must fare as they do in its own coordinates.
func TestFlatDirectionsTakeInRounding(t *testing.T) {
	roundings := map[string]func(float64) float64{
		"float64": func(x float64) float64 { return x },
		"float32": func(x float64) float64 { return float64(float32(x)) },
		"decimal": func(x float64) float64 {
			y, _ := strconv.ParseFloat(fmt.Sprintf("%.7g", x), 64)
			return y
		},
	}
	for name, round := range roundings {
		offset := map[string]float64{"float64": 7034000, "float32": 10, "decimal": 1}[name]
		random := rand.New(rand.NewPCG(4, 4))
		var plane, space []float64
		for range 3000 {
			a, b := random.NormFloat64(), random.NormFloat64()
			plane = append(plane, a, b)
			space = append(space, round(a+offset), round(b), round(0.3*a-0.7*b+offset), round(0.1), round(1e-6*(a+b)))
		}
		reference := mustFit(t, "ellipsoid", plane[:2*200], 2)
		result := mustFit(t, "ellipsoid", space[:5*200], 5)
		if got, want := outside(t, result.Set, space), outside(t, reference.Set, plane); got > want || got < want-1 || want == 0 {
			t.Errorf("%s: %d fresh points are outside, want %d", name, got, want)
		}
		if result.Flat != 3 || result.Gap > 1e-3 {
			t.Errorf("%s: flat %d, gap %g", name, result.Flat, result.Gap)
		}
		for _, method := range []string{"ellipsoid", "zonotope"} {
			set := mustFit(t, method, space[:5*200], 5).Set
			if width := set.Linear([]int{0, 1, 2}, []float64{0.3, -0.7, -1}).Hi; !(width > 0 && width < 1e-3) {
				t.Errorf("%s %s: the flat direction is %g wide", name, method, width)
			}
			if n := outside(t, set, space); n > 150 {
				t.Errorf("%s %s: %d fresh points are outside", name, method, n)
			}
		}
	}
}

func TestStoppingShortStillEncloses(t *testing.T) {
	points := vector(8*500, rand.New(rand.NewPCG(5, 5)).NormFloat64)
	least := logDet(mustFit(t, "ellipsoid", points, 8).Set)
	for rounds := range 4 {
		result, err := new(Fitter).ellipsoid(t.Context(), points, 8, budget{rounds, maxFree})
		if err != nil {
			t.Fatal(err)
		}
		if excess := logDet(result.Set) - least; outside(t, result.Set, points) > 0 || !(excess > 1e-3 && excess <= result.Gap) {
			t.Errorf("%d rounds: excess %g, gap %g, or points outside", rounds, excess, result.Gap)
		}
	}
}

func TestMembersCanTakeTurns(t *testing.T) {
	points := vector(8*500, rand.New(rand.NewPCG(5, 5)).NormFloat64)
	result, err := new(Fitter).ellipsoid(t.Context(), points, 8, budget{maxRounds, 10})
	if err != nil || result.Gap > 2e-4 || math.Abs(logDet(result.Set)-logDet(mustFit(t, "ellipsoid", points, 8).Set)) > 2e-4 {
		t.Errorf("gap %v, error %v", result.Gap, err)
	}
}

func TestBallAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 50 {
		points := vector(2*12, random.NormFloat64)
		all := slices.Collect(slices.Chunk(points, 2))
		want := math.Inf(1)
		try := func(center ...float64) {
			radius := 0.0
			for _, p := range all {
				radius = max(radius, math.Sqrt(distance2(p, center)))
			}
			if radius < want {
				want = radius
			}
		}
		for _, a := range all { // the centre is that of two points or of three
			for _, b := range all {
				try((a[0]+b[0])/2, (a[1]+b[1])/2)
				for _, c := range all {
					d := 2 * ((b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0]))
					ab, ac := distance2(a, b), distance2(a, c)
					try(a[0]+(ab*(c[1]-a[1])-ac*(b[1]-a[1]))/d, a[1]+(ac*(b[0]-a[0])-ab*(c[0]-a[0]))/d)
				}
			}
		}
		if got := mustFit(t, "ball", points, 2).Set.Description().Matrix[0]; math.Abs(got-want) > 1e-6 {
			t.Errorf("radius %v, want %v", got, want)
		}
	}
}

func TestBoxIsTheRange(t *testing.T) {
	d := mustFit(t, "box", []float64{0.1, 5, -3, 5, 0.7, 5}, 2).Set.Description()
	if math.Abs(d.Vector[0]+3)+math.Abs(d.Matrix[0]-0.7) > 1e-13 || d.Vector[1] != 5 || d.Matrix[1] != 5 {
		t.Errorf("box from %v to %v", d.Vector, d.Matrix)
	}
}

func TestZonotopeRecoversAShearedBox(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 20 {
		m := mat.NewDense(3, 3, vector(9, random.NormFloat64))
		want, _ := mat.LogDet(m)
		var image mat.Dense
		image.Mul(mat.NewDense(2000, 3, vector(6000, random.Float64)), m)
		points := image.RawMatrix().Data
		result := mustFit(t, "zonotope", points, 3)
		stored, _ := mat.LogDet(mat.NewDense(3, 3, result.Set.Description().Matrix))
		if math.Abs(stored+3*math.Ln2-result.LogVolume) > 1e-8 {
			t.Errorf("LogVolume is %v, but the generators give %v", result.LogVolume, stored+3*math.Ln2)
		}
		if result.LogVolume > want+0.2 || result.LogVolume > mustFit(t, "box", points, 3).LogVolume+1e-8 {
			t.Errorf("log volume %v, want about %v", result.LogVolume, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, method := range methods {
		if _, err := method(new(Fitter), t.Context(), []float64{-1e308, 1e308}, 1); !errors.Is(err, errRange) {
			t.Errorf("%s of a vast cloud: %v", name, err)
		}
		if _, err := method(new(Fitter), cancelled, []float64{0, 0, 1, 0, 0, 1}, 2); name != "box" && !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
	}
}

// BenchmarkEllipsoid fits one step of normal points, on one core.
func BenchmarkEllipsoid(b *testing.B) {
	for _, size := range [][2]int{{1500, 12}, {15000, 12}, {150000, 12}, {150000, 2}, {1500, 50}, {15000, 50}} {
		b.Run(fmt.Sprintf("points=%d/dim=%d", size[0], size[1]), func(b *testing.B) {
			points := vector(size[0]*size[1], rand.New(rand.NewPCG(1, 1)).NormFloat64)
			var f Fitter
			for b.Loop() {
				if result, err := f.Ellipsoid(b.Context(), points, size[1]); err != nil || result.Gap > 1e-3 {
					b.Fatal(result.Gap, err)
				}
			}
		})
	}
}
