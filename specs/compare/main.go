// Compare prints the tables behind docs/design/studies.md: what each shape of set and
// each guarantee claims in the two case studies, and what fresh trajectories do.
//
//	go run ./specs/compare [-samples N] [-fresh N]
package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"log"
	"os"
)

func main() {
	samples := flag.Int("samples", 1500, "trajectories to fit, and as many to certify")
	fresh := flag.Int("fresh", 150000, "trajectories to measure the true rates on")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatalf("compare: unexpected argument %q; see -help", flag.Arg(0))
	}
	if err := run(context.Background(), os.Stdout, *samples, *fresh); err != nil {
		log.Fatal("compare: ", err)
	}
}

func run(ctx context.Context, w io.Writer, samples, fresh int) error {
	if samples < 1 || fresh < 1 {
		return errors.New("-samples and -fresh must be at least 1")
	}
	for _, s := range studies {
		c, err := compare(ctx, s, samples, fresh)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(w, c.tables()); err != nil {
			return err
		}
	}
	return nil
}
