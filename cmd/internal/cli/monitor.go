package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files"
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
"t", any new "params", "inputs" or "tube", and for a tube fitted with --given
what was "observed". Each is answered at once.

Results are JSON lines, or text on a terminal. A bad line is reported and passed
over, and makes the exit code 2; otherwise that is check's, over the final results.`,
		Example: `  printf 't,x\n0,1\n1,7\n' | pacstl monitor -e 'G (x < 5)'
  echo '{"t": 0, "params": {"ceiling": 1.2}}' | pacstl monitor specs/quadrotor.stl --tube specs/quadrotor.tube.bin`,
		RunE: f.monitor,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.tube, "tube", "", "predict with the tube in `FILE`, instead of reading steps")
	flags.BoolVar(&f.spec.options.FromStart, "from-start", false, "follow only the result at the first step, which can take far less memory")
	flags.BoolVar(&f.spec.options.FinalOnly, "final-only", false, "print only final results, and no early verdicts")
	f.spec.register(cmd)
	f.spec.registerTube(cmd)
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
		return fmt.Errorf("%s of the input could not be used, so the results say nothing about that part", text.Count(s.badLines, "line"))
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

	pending           []byte   // output that has not been written yet
	openings          [][]byte // by spec: how its JSON lines start
	writeErr          error
	warned            map[string]bool
	outcome           verdicts
	results, badLines int
}

// eachLine hands what next reads to use, and reports the lines that either refuses.
func eachLine[T any](s *session, next func() (T, error), use func(T) (line int, err error)) error {
	for s.writeErr == nil {
		item, err := next()
		if err == nil {
			if line, err := use(item); errors.Is(err, context.Canceled) {
				return err
			} else if err != nil {
				s.reject(line, err)
			}
		} else if bad, ok := errors.AsType[*files.LineError](err); ok {
			s.reject(bad.Line, bad.Err)
		} else if err == io.EOF {
			break
		} else {
			return err
		}
		if len(s.pending) > 1<<16 {
			s.flush()
		}
	}
	return s.flush()
}

// emit adds a result of spec number i to the pending output.
func (s *session) emit(i int, u runtime.Update) {
	if u.Final {
		s.outcome.add(u.Verdict)
		s.results++
	}
	if !s.json {
		note := ""
		if !u.Final {
			note = s.style.Faint("  (settled early)")
		}
		s.pending = fmt.Appendf(s.pending, "%s  t = %s  %s  %s%s\n", text.Printable(s.names[i]), report.Time(u.Time), s.style.Verdict(u.Verdict), report.Interval(u.Lower, u.Upper), note)
		return
	}
	for len(s.openings) <= i {
		var name bytes.Buffer
		report.Encode(&name, s.names[len(s.openings)])
		s.openings = append(s.openings, fmt.Appendf(nil, `{"spec":%s,`, bytes.TrimSpace(name.Bytes())))
	}
	b := report.AppendPoint(append(s.pending, s.openings[i]...), u.Point)
	s.pending = append(strconv.AppendBool(append(b, `,"final":`...), u.Final), "}\n"...)
}

// flush writes the pending output, and returns the first error in writing.
func (s *session) flush() error {
	if len(s.pending) > 0 && s.writeErr == nil {
		_, s.writeErr = s.cmd.OutOrStdout().Write(s.pending)
	}
	s.pending = s.pending[:0]
	return s.writeErr
}

// Read reads the input. It flushes first, so that every answer is out before
// the monitor waits, while a backlog of lines is answered in one write.
func (s *session) Read(p []byte) (int, error) {
	if err := s.flush(); err != nil {
		return 0, err
	}
	return s.in.Read(p)
}

// reject reports a line that cannot be used.
func (s *session) reject(line int, err error) {
	s.badLines++
	if e, ok := errors.AsType[*runtime.Error](err); ok {
		err = cmp.Or(e.Cause, errors.New(e.Message))
	}
	s.flush()
	report.Error(s.cmd.ErrOrStderr(), "pacstl: ", fmt.Errorf("stdin: line %d: %w", line, err))
}

// warn prints the warnings that are new, in their place among the results.
func (s *session) warn(warnings []runtime.Warning) {
	if len(warnings) > 0 {
		s.flush()
		warnAll(s.cmd, s.warned, warnings)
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
