package reach_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/reach"
)

func ExampleNewTube() {
	start, err := reach.Box([]float64{-1, -1}, []float64{1, 1})
	if err != nil {
		log.Fatal(err)
	}
	later, err := reach.Ellipsoid([]float64{3, 0}, mat.NewDiagDense(2, []float64{4, 1}))
	if err != nil {
		log.Fatal(err)
	}
	tube, err := reach.NewTube([]string{"x", "y"}, []reach.Step{{Time: 0, Set: start}, {Time: 0.5, Set: later}})
	if err != nil {
		log.Fatal(err)
	}
	tube, err = tube.WithGuarantee(reach.Guarantee{Epsilon: 0.05, Beta: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	g, _ := tube.Guarantee()
	fmt.Println(tube.Len(), "steps of", tube.Names(), "with ε =", g.Epsilon)
	// Output: 2 steps of [x y] with ε = 0.05
}

func ExampleNewTrace() {
	trace, err := reach.NewTrace([]string{"speed", "gap"}, []float64{0, 0.1, 0.2},
		[]float64{12, 11.5, 11},
		[]float64{30, 29, 28.5})
	if err != nil {
		log.Fatal(err)
	}
	step, err := trace.Step(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(step.Time, step.Set)
	// Output: 0.1 point at [11.5 29]
}

func ExampleSet_Range() {
	set, err := reach.Zonotope([]float64{1, 0}, reach.Rows([]float64{1, 1}, []float64{0.5, 0}))
	if err != nil {
		log.Fatal(err)
	}
	lower, upper, err := set.Range([]float64{1, -1}) // x − y
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(lower, upper)
	// Output: 0.5 1.5
}

// One tube, made for a vessel that starts at the origin with heading 0, serves every pose and time.
func ExampleTube_Move() {
	ahead, err := reach.Ball([]float64{2, 0, 0}, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	tube, err := reach.NewTube([]string{"px", "py", "psi"}, []reach.Step{{Time: 5, Set: ahead}})
	if err != nil {
		log.Fatal(err)
	}
	tube, err = tube.Move(reach.Motion{
		X: 10, Y: 20, Angle: math.Pi / 2,
		Positions: [][2]string{{"px", "py"}},
		Headings:  []string{"psi"},
	})
	if err != nil {
		log.Fatal(err)
	}
	if tube, err = tube.Delay(60); err != nil {
		log.Fatal(err)
	}
	step, err := tube.Step(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %.2f\n", step.Time, step.Set.Center())
	// Output: 65 [10.00 22.00 1.57]
}
