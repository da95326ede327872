package main

import (
	"strings"
	"testing"
)

const twoTicks = header + "\n1,cautious,0,-2,-1,false,7,-1,-4,1.5\n1,cautious,0.5,-1,1,true,6,-1,-3,1\n"

func TestEncounterIsDrawn(t *testing.T) {
	runs, err := read(strings.NewReader(twoTicks))
	if err != nil || len(runs) != 1 || runs[0].evasion != 1 || runs[0].closest() != 1 {
		t.Fatalf("got %+v, %v", runs, err)
	}
	var svg strings.Builder
	if err := drawEncounter(&svg, runs); err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{"time (s)", "x (m)", "ego, cautious"} {
		if !strings.Contains(svg.String(), label) {
			t.Errorf("the figure lacks %q", label)
		}
	}
}

func TestOtherInputIsRefused(t *testing.T) {
	for _, input := range []string{"", header, "a,b\n1,2\n", twoTicks + "1,cautious,x,0,0,true,0,0,0,0", twoTicks + "2,cautious,0,0,0,true,0,0,0,0"} {
		if _, err := read(strings.NewReader(input)); err == nil {
			t.Errorf("%q was read", input)
		}
	}
}
