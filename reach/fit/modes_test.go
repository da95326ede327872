package fit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pacstl/pacstl/reach"
)

// lanes returns runs that keep to the lane at 0, 10 or 20, with the weights of
// laneWeights. At each of two steps they are uniform within 1 of its middle.
func lanes(count int, seed uint64) reach.Samples {
	return Simulate(reach.Layout{Names: []string{"x"}, Times: []float64{0, 1}, Count: count}, seed, func(random *rand.Rand, x []float64) error {
		lane := 0
		for u := random.Float64(); u > laneWeights[lane]; lane++ {
			u -= laneWeights[lane]
		}
		x[0], x[1] = float64(10*lane)+2*random.Float64()-1, float64(10*lane)+2*random.Float64()-1
		return nil
	})
}

var laneWeights = []float64{0.5, 0.3, 0.2}

func mustBuild(t testing.TB, samples reach.Samples, o BuildOptions) Built {
	t.Helper()
	built, err := Build(t.Context(), samples, o)
	if err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	return built
}

// rangeOf returns the range of a tube's first dimension, by mode and step.
func rangeOf(t testing.TB, union *reach.Tube, mode int) (lower, upper []float64) {
	t.Helper()
	one, err := union.Mode(mode)
	if err == nil {
		lower, upper, err = one.Bounds(0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return lower, upper
}

// insideLanes returns the probability that a run of lanes stays in one mode. It
// counts the cells of the grid that the modes' ends cut each lane into.
func insideLanes(t testing.TB, union *reach.Tube) (inside float64) {
	var lowers, uppers [][]float64
	for mode := range union.Modes() {
		lower, upper := rangeOf(t, union, mode)
		lowers, uppers = append(lowers, lower), append(uppers, upper)
	}
	for lane, weight := range laneWeights {
		var cuts [2][]float64
		for step := range cuts {
			least, most := float64(10*lane-1), float64(10*lane+1)
			cuts[step] = []float64{least, most}
			for _, ends := range slices.Concat(lowers, uppers) {
				cuts[step] = append(cuts[step], min(max(ends[step], least), most))
			}
			slices.Sort(cuts[step])
		}
		for i, a := range cuts[0][1:] {
			for j, b := range cuts[1][1:] {
				for mode, lower := range lowers {
					if lower[0] <= cuts[0][i] && a <= uppers[mode][0] && lower[1] <= cuts[1][j] && b <= uppers[mode][1] {
						inside += weight * (a - cuts[0][i]) * (b - cuts[1][j]) / 4
						break
					}
				}
			}
		}
	}
	return inside
}

func TestAUnionsGuaranteeFailsNoMoreOftenThanBeta(t *testing.T) {
	const trials, beta = 400, 0.2
	const allowed = trials*beta + 24 // three standard deviations of the count
	for _, o := range []BuildOptions{{Modes: 3, Shape: new(Box)}, {Modes: 5, Shape: new(Covariance), Epsilon: 0.15}, {Modes: AutoModes, Epsilon: 0.15}} {
		failures := 0.0
		for trial := range uint64(trials) {
			o.Beta, o.Seed = beta, trial
			if b := mustBuild(t, lanes(200, trial), o); 1-insideLanes(t, b.Tube) > b.Certificate.Guarantee.Epsilon {
				failures++
			}
		}
		// With a target the bound is tight, so it should nearly use up β.
		if t.Logf("%d modes: %v of %d trials fail", o.Modes, failures, trials); failures > allowed || o.Epsilon > 0 && failures < trials*beta/2 {
			t.Errorf("%+v: %v failures, where β allows about %v", o, failures, trials*beta)
		}
	}
}

func TestModesKeepLanesApart(t *testing.T) {
	for _, o := range []BuildOptions{{Modes: 3}, {Modes: AutoModes}, {Modes: 3, Shape: new(Ellipsoid)}, {Modes: 3, Shape: new(Zonotope)}, {Modes: 3, Shape: new(Ball)}} {
		b := mustBuild(t, lanes(2000, 1), o)
		for mode := range b.Tube.Modes() {
			if lower, upper := rangeOf(t, b.Tube, mode); slices.Max(upper)-slices.Min(lower) > 4 {
				t.Errorf("%+v: mode %d reaches from %v to %v", o, mode, lower, upper)
			}
		}
		if inside := insideLanes(t, b.Tube); inside < 0.97 || b.Report.Advice != nil {
			t.Errorf("%+v: the union holds %v of all runs; the advice is %v", o, inside, b.Report.Advice)
		}
	}
}

func TestPlainFitSaysWhenModesWouldHelp(t *testing.T) {
	layout := reach.Layout{Times: []float64{0, 1, 2, 3, 4, 5, 6, 7}, Dim: 1, Count: 1000}
	for apart, want := range map[float64]bool{0: false, 10: true} {
		runs := Simulate(layout, 1, func(random *rand.Rand, x []float64) error {
			drift := apart * float64(random.IntN(2))
			for i := range x[1:] {
				x[i+1] = x[i] + drift + random.NormFloat64()
			}
			return nil
		})
		advice := mustBuild(t, runs, BuildOptions{}).Report.Advice
		if e, ok := errors.AsType[*reach.OptionError](advice); (ok && e.Option == "Modes") != want {
			t.Errorf("for walks that drift %v apart the advice is %v", apart, advice)
		}
	}
}

func TestTheHoldoutChoosesNothing(t *testing.T) {
	for _, o := range []BuildOptions{{Modes: AutoModes}, {Shape: new(Covariance)}, {Modes: 2, Given: new(0.0)}} {
		var fitted [2]*reach.Tube
		for i := range fitted {
			o.Holdout = lanes(50+500*i, uint64(2+i))
			fitted[i] = mustBuild(t, lanes(300, 1), o).Tube
		}
		a, b := content(fitted[0]).SetLists(), content(fitted[1]).SetLists()
		for mode := range max(len(a), len(b)) {
			if len(a) != len(b) || !slices.Equal(a[mode][1].Description().Matrix, b[mode][1].Description().Matrix) {
				t.Fatalf("%+v: another holdout gave other sets", o)
			}
		}
	}
}

// For normal runs the least set of a given probability is a covariance ellipsoid.
func TestCovarianceBeatsLeastVolumeAtEqualRisk(t *testing.T) {
	logVolume := func(shape Shape) (sum float64) {
		b := mustBuild(t, walks(600, 1), BuildOptions{Shape: &shape, Holdout: walks(4000, 2), Epsilon: 0.05})
		for _, step := range b.Report.Steps {
			sum += step.LogVolume + 3*math.Log(b.Certificate.Scale)
		}
		return sum
	}
	if covariance, least := logVolume(Covariance), logVolume(Ellipsoid); covariance >= least {
		t.Errorf("the log volumes are %v for covariances and %v for least ellipsoids", covariance, least)
	}
}

func TestScalingKeepsASaturatedSide(t *testing.T) {
	valve := Simulate(reach.Layout{Times: []float64{0, 1}, Dim: 1, Count: 2000}, 1, func(random *rand.Rand, x []float64) error {
		x[0], x[1] = min(max(random.NormFloat64(), 0.1), 0.7), min(max(random.NormFloat64(), 0.1), 0.7)
		return nil
	})
	for _, modes := range []int{1, 3} {
		b := mustBuild(t, valve, BuildOptions{Shape: new(Box), Modes: modes, Epsilon: 0.05})
		for mode := range b.Tube.Modes() {
			if lower, upper := rangeOf(t, b.Tube, mode); slices.Min(lower) < 0.1 || slices.Max(upper) > 0.7 {
				t.Errorf("mode %d of %d reaches from %v to %v", mode, modes, lower, upper)
			}
		}
	}
}

func TestCertifyDetectsShift(t *testing.T) {
	certified := mustBuild(t, walks(3000, 1), BuildOptions{Epsilon: 0.05}).Tube
	for drift, want := range map[float64]bool{0: false, 2.5: true} {
		holdout := collect(t, walks(1500, 2))
		for _, trajectory := range holdout.trajectories {
			trajectory[0] += drift
		}
		if _, c := mustCertify(t, certified, holdout, CertifyOptions{}); slices.Contains(kinds(c.Warnings), Contradicted) != want {
			t.Errorf("with a drift of %v the warnings are %v", drift, c.Warnings)
		}
	}
}
