package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files"
)

func convertCommand() *cobra.Command {
	var data dataFlags
	var output string
	cmd := &cobra.Command{
		Use:   "convert IN -o OUT",
		Short: "Write a tube, a trace or samples in another format",
		Long: `Write a tube, a trace or samples in another format.

The input's format is told from its content, and the output's from its name.
A tube or trace becomes .json, .csv (points and boxes with no guarantee), or
tube.bin under a name of no other format. Samples become .npy, .npz or .csv; the
last two keep names and times. "-" is standard input, or JSON or CSV on standard
output.`,
		Example: `  pacstl convert tube.json -o tube.bin
  pacstl convert tube.pkl --dt 0.5 --names px,py,psi,vx,vy -o tube.json
  pacstl convert runs/ -o runs.npz`,
		Args: oneArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			content, err := files.Read(args[0], data.options(cmd))
			if err != nil {
				return err
			}
			if content.Untimed && !strings.HasSuffix(output, ".npy") {
				return fmt.Errorf("%s: there are no times; give the step with --dt, or their column with --time-column", args[0])
			}
			if sameFile(args[0], output) && content.Format != "JSON" && content.Format != "tube.bin" {
				return fmt.Errorf("-o %s would overwrite the input, and lose whatever in it is not read", output)
			}
			if content.Tube != nil {
				return convertTube(cmd, output, content)
			}
			return convertSamples(cmd, output, content)
		},
	}
	data.registerSamples(cmd)
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` to write")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	return cmd
}

func convertTube(cmd *cobra.Command, output string, content *files.Content) error {
	if err := files.WriteTube(output, content.Tube); err != nil {
		return err
	}
	for _, skipped := range content.Skipped {
		warn(cmd, fmt.Sprintf("%s is left out: %v", text.Quote(skipped.Name), report.Message(skipped.Reason)))
	}
	return nil
}

func convertSamples(cmd *cobra.Command, output string, content *files.Content) error {
	if err := files.WriteSamples(cmd.Context(), output, content.Samples); err != nil {
		return err
	}
	extension, layout := strings.ToLower(filepath.Ext(output)), content.Samples.Layout()
	if layout.Preparation.Cut && extension != ".npz" {
		warn(cmd, "only .npz records that the runs were cut off; in this file they will pass for whole, and G will not look past the cut")
	}
	switch names := layout.Names; {
	case output == "-" || extension == ".npz" || extension == ".csv":
	case names != nil:
		warn(cmd, fmt.Sprintf("a .npy file keeps no names (%s) or times; .npz and .csv do", text.List(names)))
	case !content.Untimed:
		warn(cmd, "a .npy file keeps no times; .npz and .csv do")
	}
	return nil
}
