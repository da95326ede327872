package files_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/pacstl/pacstl/reach/files"
)

func ExampleStepReader() {
	log := "t,x,y\n0,1,5\n1,,7\n2,oops,\n3,2,\n"
	steps := files.NewStepReader("log", strings.NewReader(log), files.Options{Gaps: "hold"})
	for {
		step, err := steps.Next()
		if bad, ok := errors.AsType[*files.LineError](err); ok {
			fmt.Println(bad)
			continue
		} else if err != nil {
			break
		}
		fmt.Println(step.Time, step.Names, step.Point) // or monitor.PushReading(ctx, step)
	}
	// Output:
	// 0 [x y] [1 5]
	// log: line 4: column "x" holds "oops", which is not a number
	// 1 [x y] [1 7]
	// 3 [x y] [2 7]
}

func TestTicks(t *testing.T) {
	for line, want := range map[string]string{
		`{"t": 1, "params": {"k": 2}, "inputs": {"u": [1, 2], "v": 3}}`: "at 1: map[k:2] map[u:[1 2] v:[3]]",
		`{"T": 1, "params": null, "observed": null}`:                    "at 1: map[] map[]",

		`{"t": 1, "t": 2}`:                        `the key "t" appears twice`,
		`{"t": 1, "params": {"k": 1, "k": 2}}`:    `the key "k" appears twice`,
		`{"t": 1, "inputs": {"u": 1, "u": 2}}`:    `the key "u" appears twice`,
		`{"t": 1, "observed": {"x": 1, "x": 2}}`:  `the key "x" appears twice`,
		`{"t": 1, "params": {"k": NaN}}`:          "not a finite number",
		`{"t": 1, "inputs": {"u": []}}`:           "the list is empty",
		`{"t": 1, "tube": "-"}`:                   "a file's name or a JSON tube",
		`{"t": 1, "tube": {"steps": [{"t": 0}]}}`: "its tube",
		`{"t": 1} {"t": 2}`:                       "more on the line",
		`{"params": {}}`:                          "no time",
		`[1]`:                                     "a tick is a JSON object",
	} {
		ticks := files.NewTickReader("in", strings.NewReader("\n"+line+"\n"+`{"t": 9}`), files.Options{})
		tick, err := ticks.Next()
		got := fmt.Sprint(err)
		if bad, ok := errors.AsType[*files.LineError](err); err == nil {
			got = fmt.Sprintf("at %v: %v %v", tick.Time, tick.Params, tick.Inputs)
		} else if !ok || bad.Line != 2 {
			t.Errorf("%s: %v is no error of line 2", line, err)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
		if tick, err := ticks.Next(); err != nil || tick.Time != 9 {
			t.Errorf("%s: the next tick is %v, %v", line, tick, err)
		}
	}
}

func TestStreamsOfNothing(t *testing.T) {
	_, nilSteps := files.NewStepReader("", nil, files.Options{}).Next()
	_, nilTicks := files.NewTickReader("", nil, files.Options{}).Next()
	_, zeroSteps := new(files.StepReader).Next()
	_, zeroTicks := new(files.TickReader).Next()
	for _, err := range []error{nilSteps, nilTicks, zeroSteps, zeroTicks} {
		if err == nil || err == io.EOF {
			t.Errorf("got %v, want an error", err)
		}
	}
	tick, err := files.NewTickReader("in", strings.NewReader(`{"t": 0, "observed": {"x": 1}}`), files.Options{}).Next()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := tick.Observed(nil); err == nil {
		t.Error("a nil tube takes an observation")
	}
}

func TestAStreamMendsFloat32TimesAsAFileDoes(t *testing.T) {
	product := func(first, step float32) func(int) float32 {
		return func(i int) float32 { return first + float32(float32(i)*step) }
	}
	sum := func(step float32) func(int) float32 {
		return func(i int) (t float32) {
			for range i {
				t += step
			}
			return t
		}
	}
	clocks := []func(int) float32{
		product(0, 0.1), product(0, 0.02), product(5, 0.05), product(0.1, 0.1), product(0, 1.0/30), product(0, 0.25), sum(0.1), sum(0.01),
		func(i int) float32 { return float32(i*i) / 100 },
	}
	for k, clock := range clocks {
		for _, bits := range []int{32, 64} {
			log := "t,x\n"
			for i := range 300 {
				log += strconv.FormatFloat(float64(clock(i)), 'f', -1, bits) + ",0\n"
			}
			file, err := files.DecodeTube("a.csv", []byte(log), files.Options{})
			if err != nil {
				t.Fatal(err)
			}
			stream := files.NewStepReader("in", strings.NewReader(log), files.Options{})
			for i, want := range file.Times() {
				if step, err := stream.Next(); err != nil || math.Abs(step.Time-want) > 1e-8 {
					t.Errorf("clock %d in %d bits, step %d: got %+v and %v, want the time %v", k, bits, i, step, err, want)
					break
				}
			}
		}
	}
}
