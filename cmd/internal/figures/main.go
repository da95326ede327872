// Figures draws the vessel encounter for docs/design/studies.md, from its CSV:
//
//	go run ./specs/vessel/encounter -csv | go run ./cmd/internal/figures > docs/images/vessel.svg
package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"strings"

	"gonum.org/v1/plot/plotter"
)

const header = "seed,policy,t,lower,upper,evading,ego_x,ego_y,vessel_x,vessel_y"

// run is one policy's encounter, with a point for each tick.
type run struct {
	policy                    string
	lower, upper, ego, vessel plotter.XYs
	evasion                   int // the tick, or −1
}

func main() {
	log.SetFlags(0)
	runs, err := read(os.Stdin)
	if err == nil {
		err = drawEncounter(os.Stdout, runs)
	}
	if err != nil {
		log.Fatal("figures: ", err)
	}
}

func read(r io.Reader) ([]*run, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(rows) < 2 || strings.Join(rows[0], ",") != header {
		return nil, errors.New("the input is not the output of encounter -csv")
	}
	var runs []*run
	for i, row := range rows[1:] {
		if row[0] != rows[1][0] {
			return nil, fmt.Errorf("line %d: a second seed; the figure shows one encounter", i+2)
		}
		var v [10]float64
		for _, column := range []int{2, 3, 4, 6, 7, 8, 9} {
			if v[column], err = strconv.ParseFloat(row[column], 64); err != nil {
				return nil, fmt.Errorf("line %d: %w", i+2, err)
			}
		}
		if len(runs) == 0 || runs[len(runs)-1].policy != row[1] {
			runs = append(runs, &run{policy: row[1], evasion: -1})
		}
		r := runs[len(runs)-1]
		if r.evasion < 0 && row[5] == "true" {
			r.evasion = len(r.ego)
		}
		r.lower = append(r.lower, plotter.XY{X: v[2], Y: v[3]})
		r.upper = append(r.upper, plotter.XY{X: v[2], Y: v[4]})
		r.ego = append(r.ego, plotter.XY{X: v[6], Y: v[7]})
		r.vessel = append(r.vessel, plotter.XY{X: v[8], Y: v[9]})
	}
	return runs, nil
}
