package main

import (
	"bytes"
	"io"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/vessel"
)

const papersRanges = "../../vessel.tube.bin"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestEmbeddedSpecIsUpToDate(t *testing.T) {
	program := must(compile.Source("specs/vessel.stl", string(must(os.ReadFile("../../vessel.stl")))))
	if !bytes.Equal(program.Bytes(), compiledSpec) {
		t.Error("vessel.stlc is not what specs/vessel.stl compiles to; run go generate ./specs/vessel/encounter")
	}
}

func TestNoParserIsLinked(t *testing.T) {
	packages := string(must(exec.Command("go", "list", "-deps", ".").Output()))
	if !strings.Contains(packages, "pacstl/runtime") {
		t.Fatalf("go list gave %s", packages)
	}
	for _, name := range []string{"participle", "pacstl/grammar", "pacstl/compile", "cobra", "readline", "gonum.org/v1/plot"} {
		if strings.Contains(packages, name) {
			t.Errorf("the encounter links %s", name)
		}
	}
}

func TestOutcomes(t *testing.T) {
	const runs = 30
	l := must(newLookout(must(loadTube(""))))
	tallies := must(study(t.Context(), l, 1, runs))
	cautious, optimistic, never := tallies[0], tallies[1], tallies[2]
	if len(cautious.evasions) != runs || len(optimistic.evasions) < runs-2 || len(never.evasions) != 0 {
		t.Fatalf("%d, %d and %d of %d encounters have an evasion", len(cautious.evasions), len(optimistic.evasions), len(never.evasions), runs)
	}
	if c, o := median(cautious.evasions), median(optimistic.evasions); c > 5 || o < 10 || o > 30 {
		t.Errorf("the policies evade at %v s and %v s", c, o)
	}
	if c, o, n := median(cautious.distances), median(optimistic.distances), median(never.distances); c < o+1 || o < n+0.5 {
		t.Errorf("the closest approaches are %v, %v and %v m", c, o, n)
	}
	if c, o := median(cautious.lengths), median(optimistic.lengths); math.Abs(c-142) > 6 || math.Abs(o-147) > 6 {
		t.Errorf("the encounters take %v and %v ticks, and the paper's 142 and 147", c, o)
	}
	g, _ := l.tube.Guarantee()
	if misses, ticks := optimistic.missed(0, maxTicks); float64(misses) > g.Epsilon*float64(ticks) {
		t.Errorf("the vessel leaves the tube at %d of %d ticks, with ε = %v", misses, ticks, g.Epsilon)
	}
}

func TestThePapersRangesAreSoonLeft(t *testing.T) {
	tallies := must(study(t.Context(), must(newLookout(must(loadTube(papersRanges)))), 1, 10))
	first, _ := tallies[0].missed(0, 1)
	if misses, ticks := tallies[0].missed(0, maxTicks); first > 1 || misses < ticks*8/10 {
		t.Errorf("the vessel leaves the tube at %d first ticks, and at %d of all %d", first, misses, ticks)
	}
}

// Moving the tube into the world's frame must give the same bounds and misses as
// moving the ships into the tube's.
func TestMovingTheTubeAgrees(t *testing.T) {
	seen := make(map[bool]int)
	for _, path := range []string{"", papersRanges} {
		l, voyage := must(newLookout(must(loadTube(path)))), newVoyage(1)
		for i, tick := range must(sail(t.Context(), l, policies[1], voyage)) {
			pose := tick.other.Pose
			moved := must(l.tube.Move(reach.Motion{
				X: pose[0], Y: pose[1], Angle: pose[5],
				Positions: [][2]string{{"px", "py"}}, Vectors: [][2]string{{"vx", "vy"}}, Headings: []string{"psi"},
			}))
			if r := inWorld(t, moved, tick.own); math.Abs(r.Lower-tick.Lower)+math.Abs(r.Upper-tick.Upper) > 1e-9 {
				t.Fatalf("tick %d: got %+v, want %+v", i, tick.Point, r.Point)
			}
			left := false
			for step := range vessel.Steps {
				for _, corner := range voyage[i+1+step].Hull() {
					left = left || !must(must(moved.Step(step)).Set.Contains(corner[:]))
				}
			}
			if seen[left]++; must(leaves(l.tube, voyage[i:])) != left {
				t.Fatalf("tick %d: leaves is %v", i, !left)
			}
		}
	}
	if len(seen) != 2 {
		t.Errorf("the ticks are all of one kind: %v", seen)
	}
}

func inWorld(t *testing.T, tube *reach.Tube, own ego) runtime.Result {
	e := must(must(runtime.Load(compiledSpec)).NewEvaluator(runtime.Options{}))
	vx, vy := egoSpeed*math.Cos(own.heading), egoSpeed*math.Sin(own.heading)
	e.UseInputs(must(reach.NewTrace([]string{"ego_x", "ego_y"}, []float64{0.5, 1, 1.5, 2, 2.5},
		[]float64{own.x + 0.5*vx, own.x + vx, own.x + 1.5*vx, own.x + 2*vx, own.x + 2.5*vx},
		[]float64{own.y + 0.5*vy, own.y + vy, own.y + 1.5*vy, own.y + 2*vy, own.y + 2.5*vy})))
	for name, value := range map[string]float64{"ego_psi": own.heading, "ego_vx": vx, "ego_vy": vy} {
		must(e.Input(name)).Set(value)
	}
	return must(e.Eval(t.Context(), tube))
}

func TestEvasionHasItsShape(t *testing.T) {
	own := newEgo()
	course := own.heading
	own.evade()
	for tick := 1; tick <= 75; tick++ {
		before := own.heading
		own.advance()
		want, settled := map[int]float64{16: course - 0.8, 45: course - 0.8, 46: course - 0.75, 75: course}[tick]
		if math.Abs(own.heading-before) > 0.05+1e-12 || settled && math.Abs(own.heading-want) > 1e-9 {
			t.Fatalf("tick %d: the heading goes from %v to %v", tick, before, own.heading)
		}
	}
}

func TestAssessAllocatesNothing(t *testing.T) {
	l := must(newLookout(must(loadTube(""))))
	ticks, ctx := must(sail(t.Context(), l, policies[1], newVoyage(1))), t.Context()
	if n := testing.AllocsPerRun(1, func() {
		for _, tick := range ticks {
			must(l.assess(ctx, tick.own, tick.other))
		}
	}); n != 0 {
		t.Errorf("%v allocations in an encounter", n)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, o := range map[string]options{
		"at least 1":  {runs: 0},
		"missing.bin": {runs: 1, tube: "missing.bin"},
		"must have":   {runs: 1, tube: "../../quadrotor.tube.bin"},
	} {
		if err := run(t.Context(), io.Discard, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", o, err, want)
		}
	}
}

// BenchmarkTick goes round the ticks of one encounter, the change of frame included.
func BenchmarkTick(b *testing.B) {
	l, ctx := must(newLookout(must(loadTube("")))), b.Context()
	ticks := must(sail(ctx, l, policies[1], newVoyage(1)))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		tick := &ticks[i%len(ticks)]
		must(l.assess(ctx, tick.own, tick.other))
	}
}
