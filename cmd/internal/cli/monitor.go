package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/runtime"
)

type monitorFlags struct {
	spec specFlags
	data dataFlags
	tube string
	json bool
}

func monitorCommand() *cobra.Command {
	var f monitorFlags
	cmd := &cobra.Command{
		Use:   "monitor SPEC [--tube FILE]",
		Short: "Evaluate specs online, a line of standard input at a time",
		Long: `Evaluate specs online, a line of standard input at a time.

Without --tube, each line is a step: a row of CSV, a flat JSON object of values,
or a step as in a JSON tube. Each step's result is printed once it is final, and
before that if its verdict is settled sooner.

With --tube, each line is a tick of a control loop: a JSON object with its time
"t" and any new "params", "inputs" or "tube". Each is answered at once.

Results are JSON lines, or text on a terminal. A bad line is reported and passed
over, and makes the exit code 2; otherwise that is check's, over the final results.`,
		Example: `  printf 't,x\n0,1\n1,7\n' | pacstl monitor -e 'G (x < 5)'
  echo '{"t": 0, "params": {"ceiling": 1.2}}' | pacstl monitor specs/quadrotor.stl --tube specs/quadrotor.tube.bin`,
		RunE: f.monitor,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "predict with the tube in `FILE`, instead of reading steps")
	flags.BoolVar(&f.spec.options.FromStart, "from-start", false, "follow only the result at the first step, which can take far less memory")
	f.spec.register(cmd)
	flags.BoolVar(&f.json, "json", false, "print JSON on a terminal too")
	f.data.register(cmd)
	return cmd
}

func (f *monitorFlags) monitor(cmd *cobra.Command, args []string) error {
	chosen, err := f.spec.load(cmd, args, &f.data)
	if err != nil {
		return err
	}
	// A reader that goes away should end the command, not kill it.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	out := cmd.OutOrStdout()
	s := &session{
		cmd: cmd, chosen: chosen, in: interruptible(cmd.Context(), cmd.InOrStdin()),
		json: f.json || !report.IsTerminal(out), style: report.StyleFor(out), warned: map[string]bool{},
	}
	if f.tube != "" {
		err = s.predict(f.tube, &f.data)
	} else {
		err = s.follow(&f.data)
	}
	switch {
	case err != nil && !errors.Is(err, syscall.EPIPE) && !errors.Is(err, context.Canceled):
		return err
	case s.badLines > 0:
		return fmt.Errorf("%s of the input could not be used, so the results say nothing about that part", countOf(s.badLines, "line"))
	case s.results == 0 && err == nil:
		return errors.New("standard input held nothing to evaluate")
	case s.results == 0:
		return exitCode(exitUndefined)
	}
	return s.outcome.exit()
}

// A session is one run of the monitor.
type session struct {
	cmd *cobra.Command
	*chosen
	in    io.Reader
	json  bool
	style report.Style

	pending           bytes.Buffer // the output for the line being read
	quoted            map[string][]byte
	warned            map[string]bool
	outcome           verdicts
	results, badLines int
}

// emit adds a result to the pending output.
func (s *session) emit(name string, u runtime.Update) {
	if u.Final {
		s.outcome.add(u.Verdict)
		s.results++
	}
	if !s.json {
		note := ""
		if !u.Final {
			note = s.style.Faint("  (settled early)")
		}
		fmt.Fprintf(&s.pending, "%s  t = %s  %s  %s%s\n", text.Printable(name), report.Time(u.Time), s.style.Verdict(u.Verdict), report.Interval(u.Lower, u.Upper), note)
		return
	}
	if s.quoted == nil {
		s.quoted = map[string][]byte{}
		for _, name := range s.names {
			var b bytes.Buffer
			report.Encode(&b, name)
			s.quoted[name] = bytes.TrimSpace(b.Bytes())
		}
	}
	b := append(append(s.pending.AvailableBuffer(), `{"spec":`...), s.quoted[name]...)
	s.pending.Write(fmt.Appendf(report.AppendPoint(append(b, ','), u.Point), `,"final":%t}`+"\n", u.Final))
}

func (s *session) flush() error {
	_, err := s.pending.WriteTo(s.cmd.OutOrStdout())
	return err
}

// reject reports a line that cannot be used.
func (s *session) reject(line int, err error) {
	s.badLines++
	if e, ok := errors.AsType[*runtime.Error](err); ok {
		err = errors.New(e.Message)
	}
	report.Error(s.cmd.ErrOrStderr(), "pacstl: ", fmt.Errorf("stdin: line %d: %w", line, err))
}

// warnOnce prints a warning unless one with that key has been.
func (s *session) warnOnce(key, message string) {
	if !s.warned[key] {
		s.warned[key] = true
		warn(s.cmd, message)
	}
}

func (s *session) warnOfAtoms(name string, atoms []runtime.Atom) {
	for _, a := range atoms {
		if warning := report.AtomWarning(a); warning != "" {
			s.warnOnce(a.Text, name+": "+warning)
		}
	}
}

// interruptible returns a reader of r that fails once ctx is done, even while r blocks.
func interruptible(ctx context.Context, r io.Reader) io.Reader {
	reader, writer := io.Pipe()
	go func() {
		_, err := io.Copy(writer, r)
		writer.CloseWithError(err)
	}()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	return reader
}
