package cli

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/runtime"
	"github.com/pacstl/pacstl/runtime/plan"
)

type planFlags struct {
	spec                      specFlags
	data                      dataFlags
	tube, cost, start, output string
	ranges                    []string
	options                   plan.Options
	json                      bool
}

func planCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan SPEC --tube FILE --for NAME=LO:HI…",
		Short: "Choose params or inputs that make a spec true",
		Long: `Choose params, or an input's value at every step, so that the lower bound of
robustness is greatest. With --minimize, find the cheapest choice that keeps the
spec true. A param starts from its --set value, or else mid-range.

The exit code is 1 if no plan that was tried makes the spec true, which does not
prove that none exists, and 2 on an error.`,
		Example: `  pacstl plan specs/detour.stl --tube specs/detour.json --spec straight --for heading=-1:1 --minimize 'abs(heading)'
  pacstl plan specs/detour.stl --tube specs/detour.json --spec steered --for ax=-1:1 --for ay=-1:1 -o inputs.csv`,
		RunE: f.plan,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "the tube or trace `FILE`")
	flags.StringArrayVar(&f.ranges, "for", nil, "a param or an input to choose, as `NAME=LO:HI`; may be repeated")
	flags.StringVar(&f.cost, "minimize", "", "the cost: the greatest value of `EXPR` over the tube")
	flags.StringVarP(&f.output, "output", "o", "", "write the inputs of a true plan to `FILE`, for --inputs")
	flags.StringVar(&f.start, "start", "", "start from the inputs in `FILE`, as -o writes them")
	flags.IntVar(&f.options.Evaluations, "evaluations", 0, "try at most `N` plans (default: by how many numbers there are to choose)")
	flags.Uint64Var(&f.options.Seed, "seed", 0, "the `SEED` of the further starts")
	f.spec.register(cmd)
	f.spec.registerTube(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	f.data.register(cmd)
	return cmd
}

func (f *planFlags) plan(cmd *cobra.Command, args []string) error {
	chosen, err := f.spec.load(cmd, args, &f.data)
	switch {
	case err != nil:
		return err
	case f.tube == "":
		return errors.New("give the tube or trace with --tube FILE")
	case len(chosen.names) > 1:
		return fmt.Errorf("plan takes one spec: choose among %s with --spec", strings.Join(chosen.names, ", "))
	}
	for _, read := range append([]string{f.tube, f.spec.inputs, f.spec.observed}, args...) {
		if sameFile(read, f.output) {
			return fmt.Errorf("-o %s would overwrite a file that the plan is made from", f.output)
		}
	}
	if err := f.readRanges(chosen); err != nil {
		return err
	}
	if err := f.readStart(cmd, chosen); err != nil {
		return err
	}
	e, err := chosen.evaluator(chosen.specs()[0])
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("minimize") {
		if f.options.Cost, err = f.costEvaluator(chosen); err != nil {
			return err
		}
	}
	tube, err := chosen.readTube(cmd, f.tube, &f.data)
	if err != nil {
		return err
	}

	found := report.Planned{HasCost: f.options.Cost != nil}
	if found.Plan, err = plan.Find(cmd.Context(), e, tube, f.options); err != nil {
		return err
	}
	if found.Report, err = e.Check(cmd.Context(), tube, runtime.Request{}); err != nil {
		return onData(f.tube, err)
	}
	warnAll(cmd, map[string]bool{}, found.Warnings())
	if err := f.write(cmd, found.Plan); err != nil {
		return err
	}
	if out := cmd.OutOrStdout(); f.json {
		err = found.JSON(out)
	} else {
		err = found.Text(out, report.StyleFor(out))
	}
	if err == nil && found.Report.Verdict != runtime.True {
		return exitCode(exitFalse)
	}
	return err
}

// readRanges reads --for, and checks that -o will have something to write.
func (f *planFlags) readRanges(c *chosen) (err error) {
	anyInput := false
	for _, word := range f.ranges {
		name, limits, _ := strings.Cut(word, "=")
		from, to, ok := strings.Cut(limits, ":")
		if !ok {
			return fmt.Errorf("--for needs NAME=LO:HI, as in heading=-1:1; got %q", word)
		}
		r := plan.Range{Name: strings.TrimSpace(name)}
		if r.Lower, err = c.number(from); err == nil {
			r.Upper, err = c.number(to)
		}
		if err != nil {
			return fmt.Errorf("--for %s: %w", r.Name, err)
		}
		f.options.For = append(f.options.For, r)
		_, isParam := c.program.Params()[r.Name]
		anyInput = anyInput || !isParam
	}
	switch ext := strings.ToLower(filepath.Ext(f.output)); {
	case f.output == "":
	case ext != ".csv" && ext != ".json":
		return fmt.Errorf("-o needs a file that ends in .csv or .json, not %q", f.output)
	case !anyInput && f.ranges != nil:
		return errors.New("-o writes inputs, and --for names only params; --json prints those")
	}
	return nil
}

func (f *planFlags) readStart(cmd *cobra.Command, c *chosen) error {
	f.options.Start = &plan.Plan{Params: c.options.Params, Inputs: map[string][]float64{}}
	if f.start == "" {
		return nil
	}
	table, err := files.ReadInputs(f.start, f.data.options(cmd))
	if err != nil {
		return err
	}
	for _, r := range f.options.For {
		if dim := slices.Index(table.Names(), r.Name); dim >= 0 {
			if f.options.Start.Inputs[r.Name], _, err = table.Bounds(dim); err != nil {
				return onData(f.start, err)
			}
		}
	}
	if len(f.options.Start.Inputs) == 0 {
		return fmt.Errorf("%s has no column for anything that --for names", f.start)
	}
	return nil
}

func (f *planFlags) costEvaluator(c *chosen) (*runtime.Evaluator, error) {
	program, err := compile.Cost(c.program, f.cost)
	if err != nil {
		return nil, err
	}
	return program.NewEvaluator(c.options)
}

// write writes the inputs, unless the plan does not work: a file carries no verdict.
func (f *planFlags) write(cmd *cobra.Command, p *plan.Plan) error {
	if f.output == "" {
		return nil
	}
	if p.Result.Verdict != runtime.True {
		warn(cmd, f.output+" was not written, since the plan does not make the spec true; --json prints it")
		return nil
	}
	names := slices.Sorted(maps.Keys(p.Inputs))
	columns := make([][]float64, len(names))
	for i, name := range names {
		columns[i] = p.Inputs[name]
	}
	table, err := reach.NewTrace(names, p.Times, columns...)
	if err != nil {
		return err
	}
	return files.WriteTube(f.output, table)
}
