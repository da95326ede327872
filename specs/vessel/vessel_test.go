package vessel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pacstl/pacstl/reach/fit"
)

func TestSurgeSettlesAtThrustOverDamping(t *testing.T) {
	const start, thrust, duration = 0.4, 1.0, 3.0
	settled, rate := thrust/(0.25*22.68640), 0.25/1.1
	decay := math.Exp(-rate * duration)
	s := State{Pose: [6]float64{5: math.Pi / 2}, Velocity: [6]float64{start}}.Advance(Thrust{Surge: thrust}, duration)
	speed, distance := settled+(start-settled)*decay, settled*duration+(start-settled)*(1-decay)/rate
	want := [5]float64{-0.15, distance + 0.5, math.Pi / 2, 0, speed}
	for j, got := range s.Hull()[0] {
		if math.Abs(got-want[j]) > 1e-9 {
			t.Errorf("the bow's corner is %v, want %v", s.Hull()[0], want)
		}
	}
}

// Coriolis forces do no work: only thrust, damping and buoyancy change the
// kinetic energy.
func TestPowerBalances(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var x [12]float64
		for i := range x {
			x[i] = random.NormFloat64() / 3
		}
		thrust := RandomThrust(random)
		rate := thrust.rate(x)
		balance := thrust.Surge*x[6] + thrust.Sway*x[7] + thrust.Yaw*x[11]
		for i, v := range x[6:] {
			balance -= v * (rigid[i]*withWater[i]*rate[6+i] + damping*rigid[i]*v + restoring[i]*x[i])
		}
		speeds := math.Hypot(math.Hypot(rate[0], rate[1]), rate[2]) - math.Hypot(math.Hypot(x[6], x[7]), x[8])
		if math.Abs(balance) > 1e-9 || math.Abs(speeds) > 1e-12 {
			t.Fatalf("at %v the power is off by %g and the speed by %g", x, balance, speeds)
		}
	}
}

func TestTubeIsAsLargeAsThePapers(t *testing.T) {
	tube, report, err := fit.Tube(t.Context(), Samples(1500, 1), fit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	unitBall := 8 * math.Pi * math.Pi / 15
	for i, want := range []float64{-13.28, -12.20, -11.67, -11.38, -11.20} {
		logDet := 2 * (report.Steps[i].LogVolume - math.Log(unitBall))
		if math.Abs(logDet-want) > 0.3 { // seeds differ among themselves by over 0.2
			t.Errorf("step %d: log det %.2f, want %v", i, logDet, want)
		}
	}
	_, c, err := fit.Certify(t.Context(), tube, Samples(1500, 2), fit.CertifyOptions{})
	if err != nil || math.Abs(c.Guarantee.Epsilon-0.0412) > 0.015 {
		t.Errorf("got %+v, %v; want ε near 0.0412", c.Guarantee, err)
	}
}
