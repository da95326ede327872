package tailor_test

import (
	"context"
	"path/filepath"
	"testing"

	"github.com/pacstl/pacstl/compile"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/reach/files"
	"github.com/pacstl/pacstl/reach/fit"
	"github.com/pacstl/pacstl/runtime/runs"
	"github.com/pacstl/pacstl/runtime/tailor"
	"github.com/pacstl/pacstl/specs/obstacle"
)

// This package is the one that sees every stage that reads samples.
func TestANilContextIsTheBackgroundAndANilVisitorAnError(t *testing.T) {
	var none context.Context
	samples := obstacle.Samples(100, 1)
	p, errCompile := compile.File("../../specs/obstacle.stl")
	tube, _, errTube := fit.Tube(none, samples, fit.Options{})
	_, _, errCertify := fit.Certify(none, tube, samples, fit.CertifyOptions{})
	_, errBuild := fit.Build(none, samples, fit.BuildOptions{})
	_, _, errTailor := tailor.Build(none, p, samples, tailor.Options{})
	_, errCheck := runs.Check(none, p, reach.RunsOf(samples), runs.Options{})
	_, errDirect := runs.Direct(none, p, samples, runs.DirectOptions{Split: 0.5})
	_, _, errSolve := runs.Solve(none, p, reach.RunsOf(samples), "radius", 0, 3, runs.Options{Probability: 0.5})
	errWrite := files.WriteSamples(none, filepath.Join(t.TempDir(), "runs.npz"), samples)
	for i, err := range []error{errCompile, errTube, errCertify, errBuild, errTailor, errCheck, errDirect, errSolve, errWrite} {
		if err != nil {
			t.Errorf("call %d: %v", i, err)
		}
	}

	part, _, _ := fit.Split(samples, 50, 1)
	projected, _ := fit.Project(tube, samples)
	for i, err := range []error{
		samples.Each(none, nil), part.Each(none, nil), projected.Each(none, nil),
		reach.RunsOf(samples).Each(none, nil, nil), reach.RunList{{}}.Each(none, nil, nil),
	} {
		if err == nil {
			t.Errorf("Each %d took a nil visitor", i)
		}
	}
}
