package main

import (
	"bytes"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/specs/vessel"
	"github.com/pacstl/pacstl/specs/vessel/encounter/internal/forecast"
)

const papersRanges = "../../vessel.tube.bin"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func policiesOn(path string) []policy { return must(newPolicies(must(loadTube(path)))) }

func TestEmbeddedSpecsAreUpToDate(t *testing.T) {
	for path, compiled := range map[string][]byte{"specs/vessel.stl": compiledSpec, "specs/vessel/encounter/planner.stl": plannerSpecs} {
		program := must(compile.Source(path, string(must(os.ReadFile("../../../"+path)))))
		if !bytes.Equal(program.Bytes(), compiled) {
			t.Errorf("%s compiles to something else than is embedded; run go generate ./specs/vessel/encounter", path)
		}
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
	tallies := must(study(t.Context(), policiesOn(""), 1, runs))
	cautious, optimistic, planning, never := tallies[0], tallies[1], tallies[2], tallies[3]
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
	if ticks := median(planning.lengths); planning.near > 0 || ticks > 125 || len(planning.needless) >= len(cautious.needless) {
		t.Errorf("the planning ego takes %v ticks, comes too near %d times and turns needlessly %d times", ticks, planning.near, len(planning.needless))
	}
	for _, policy := range tallies {
		g, _ := policy.tube.Guarantee()
		if misses, ticks := policy.missed(0, maxTicks); float64(misses) > g.Epsilon*float64(ticks) {
			t.Errorf("%s: the vessel leaves the tube at %d of %d ticks, with ε = %v", policy.name, misses, ticks, g.Epsilon)
		}
	}
}

func TestThePapersRangesAreSoonLeft(t *testing.T) {
	tallies := must(study(t.Context(), policiesOn(papersRanges), 1, 10))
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
		p, voyage := policiesOn(path)[1], newVoyage(1)
		for i, tick := range must(sail(t.Context(), p, voyage)) {
			pose := tick.other.Pose
			moved := must(p.tube.Move(reach.Motion{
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
			if seen[left]++; must(p.leaves(voyage[i:])) != left {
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
	log := must(sail(t.Context(), policiesOn("")[0], newVoyage(1)))
	log = log[evasion(log):]
	course := log[0].own.heading
	for tick := 1; tick <= 75; tick++ {
		before, heading := log[tick-1].own.heading, log[tick].own.heading
		want, settled := map[int]float64{16: course - 0.8, 45: course - 0.8, 46: course - 0.75, 75: course}[tick]
		if math.Abs(heading-before) > 0.05+1e-12 || settled && math.Abs(heading-want) > 1e-9 {
			t.Fatalf("tick %d: the heading goes from %v to %v", tick, before, heading)
		}
	}
}

// A true plan, sailed as it stands, keeps clear of every voyage that stays in its
// tube. The spec integrates in steps of 2 s and the ego in ticks, hence the slack.
func TestATruePlanKeepsClear(t *testing.T) {
	p, voyage, checked := policiesOn("")[2], newVoyage(1), 0
	for i, planned := range must(sail(t.Context(), p, voyage)) {
		if planned.Verdict != runtime.True || must(p.leaves(voyage[i:])) {
			continue
		}
		countIf(&checked, planned.order.evading)
		own := planned.own
		for n := 1; n <= (forecast.Steps-1)*forecast.Stride; n++ {
			own.advance(planned.order)
			if _, clearance := closest([]tick{{own: own, other: voyage[i+n]}}); clearance < safeDistance-0.05 {
				t.Fatalf("the plan of tick %d comes within %v m after %d ticks", i, clearance, n)
			}
		}
	}
	if checked < 10 {
		t.Errorf("only %d evasive plans were checked", checked)
	}
}

func TestAssessAllocatesNothing(t *testing.T) {
	l := must(newLookout(must(loadTube(""))))
	ticks, ctx := must(sail(t.Context(), policiesOn("")[1], newVoyage(1))), t.Context()
	if n := testing.AllocsPerRun(20, func() {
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
	ticks := must(sail(ctx, policiesOn("")[1], newVoyage(1)))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		tick := &ticks[i%len(ticks)]
		must(l.assess(ctx, tick.own, tick.other))
	}
}

// BenchmarkPlanningTick goes round the ticks of one encounter that need a search.
func BenchmarkPlanningTick(b *testing.B) {
	p := policiesOn("")[2]
	ticks := slices.DeleteFunc(must(sail(b.Context(), p, newVoyage(1))), func(t tick) bool { return !t.order.evading })
	for i := 0; b.Loop(); i++ {
		tick := &ticks[i%len(ticks)]
		if _, _, err := p.steer(b.Context(), tick.own, tick.other); err != nil {
			b.Fatal(err)
		}
	}
}
