package playground

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sceneNamed(id string) scene {
	all := must(starts())
	s := all[slices.IndexFunc(all, func(s start) bool { return s.ID == id })].Scene
	s.Banks, s.Links = slices.Clone(s.Banks), slices.Clone(s.Links)
	return s
}

func TestACascadeEndsAsClearDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := riskkit.Params{
			ExternalRate: rapid.Float64Range(1, 1.1).Draw(t, "R"), InterbankRate: rapid.Float64Range(1, 1.1).Draw(t, "r"),
			Liquidity: rapid.Float64Range(0, 0.9).Draw(t, "f"), Leverage: rapid.Float64Range(0, 0.3).Draw(t, "Λ"),
		}
		net := must(riskkit.Generate(riskkit.ErdosRenyi(12, 2.5), riskkit.Seed(rapid.Uint64().Draw(t, "seed"))))
		shocked := rapid.SampledFrom(net.Banks()).Draw(t, "shocked")
		c := must(clearScene(t.Context(), must(sceneOf(net, shocked, p))))
		cleared := must(riskkit.Clear(t.Context(), p, net, riskkit.Fail(shocked)))
		failures := must(riskkit.Outcome(cleared).Floats("failures"))[0]
		if end := c.end(); !slices.Equal(end.Failed, must(cleared.Bools("failed"))) ||
			!slices.Equal(end.Losses, must(cleared.Floats("loss"))) || float64(end.Failures) != failures {
			t.Fatalf("it ends with %+v, and Clear with\n%v", end, cleared)
		}
		must(json.Marshal(c))
	})
}

func TestTheGroveFallsOneBankARound(t *testing.T) {
	var failures []int
	for _, r := range must(clearScene(t.Context(), sceneNamed("grove"))).Rounds {
		failures = append(failures, r.Failures)
	}
	if !slices.Equal(failures, []int{0, 1, 2}) {
		t.Errorf("the rounds have %v failures", failures)
	}
}

// Every move that a puzzle allows is tried, so its lesson speaks of all the solutions.
func TestPuzzlesHaveTheSolutionsThatTheirLessonsGive(t *testing.T) {
	solves := func(s scene) bool { return must(clearScene(t.Context(), s)).Verdict.Solved }
	for id, want := range map[string][]string{
		"save-oak": {"Oak-Elm"}, "worst-shock": {"Hazel"},
		// Each of these closes a triangle with Alder and Oak.
		"harmful-link": strings.Fields("Alder-S1 Alder-S10 Alder-S2 Alder-S3 Alder-S4 Alder-S5 Alder-S6 Alder-S7 Alder-S8 Alder-S9 Oak-Birch"),
		// Birch is safe if 2a > r, where a = (0.02·(1 − Λ) + Λ)/0.5. That needs Λ > 0.2372.
		"least-capital": {"0.238"},
	} {
		var got []string
		start := sceneNamed(id)
		for a, one := range start.Banks {
			s := start
			if s.Shocked = a; solves(s) {
				got = append(got, one.Name)
			}
			for b, other := range start.Banks {
				s = start
				if s.Links = append(slices.Clone(s.Links), [2]int{a, b}); a < b && len(linkSet(s)) == len(s.Links) && solves(s) {
					pair := []string{one.Name, other.Name}
					if other.Name == "Oak" {
						slices.Reverse(pair)
					}
					got = append(got, strings.Join(pair, "-"))
				}
			}
		}
		for step := range 151 {
			s := start
			if s.Params.Leverage = float64(2*step) / 1000; solves(s) {
				got = append(got, string(must(json.Marshal(s.Params.Leverage))))
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s is solved by %q, want %q", id, got, want)
		}
	}
}

func TestAPuzzleRefusesOtherChanges(t *testing.T) {
	s := sceneNamed("save-oak")
	s.Params.Liquidity = 0.8
	if c := must(clearScene(t.Context(), s)); c.end().Failed[slices.Index(s.names(), "Oak")] || !strings.Contains(c.Verdict.Text, "only add one link") {
		t.Errorf("Oak should survive, against the rules: %+v", c.Verdict)
	}
}

func TestTheExportedProgramRepeatsTheResult(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles a program")
	}
	s := sceneNamed("grove")
	for i, name := range []string{`=A "1", <b>`, "007", "NA", "100%s`"} {
		s.Banks[i].Name = name
	}
	s.Params.Leverage = 0.02
	files, folder := must(export(t.Context(), s)), t.TempDir()
	must(0, os.WriteFile(filepath.Join(folder, "loans.csv"), []byte(files.CSV), 0o666))
	must(0, os.WriteFile(filepath.Join(folder, "main.go"), []byte(files.Go), 0o666))
	program := filepath.Join(folder, "program.exe")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, filepath.Join(folder, "main.go")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	run := exec.CommandContext(t.Context(), program)
	run.Dir = folder
	out, want := string(must(run.CombinedOutput())), must(clearScene(t.Context(), s)).end()
	if strings.Count(out, "true") != want.Failures+1 || strings.Count(out, "false") != len(s.Banks)-want.Failures-1 {
		t.Errorf("%d banks should fail:\n%s", want.Failures, out)
	}
}

func TestTheExperimentAgreesWithTheLibrary(t *testing.T) {
	e := experiment{Network: "er", Size: 50, Degree: 4, Params: params(riskkit.Paper())}
	got, want := must(simulate(t.Context(), e)), must(riskkit.SimulateMean(t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(50, 4), riskkit.Trials(trials)))
	if math.Abs(got.Mean-must(want.Floats("mean_failures"))[0]) > 1e-9 || math.Abs(got.StdError-must(want.Floats("std_error"))[0]) > 1e-9 {
		t.Errorf("got %v ± %v, want\n%v", got.Mean, got.StdError, want)
	}
	// Without any cushion, k* is infinite, and the theories say why they have no answer.
	e.Params.Leverage, e.Params.ExternalRate = 0, 1
	if p := must(predict(t.Context(), e)); p.CriticalDegree != nil || p.MeanField.Missing == "" || p.Branching.Missing == "" {
		t.Errorf("got %+v", p)
	}
}

func TestBadQuestionsGetAnError(t *testing.T) {
	const two = `"banks": [{"name": "A"}, {"name": "B"}], "params": {"external_rate": 1, "interbank_rate": 1}`
	for _, test := range [][3]string{
		{"guess", `{}`, "no question"},
		{"clear", `[`, "unreadable"},
		{"arrange", `{}`, "from 1 to 200 banks"},
		{"clear", `{` + two + `, "shocked": 2}`, "no bank number 2"},
		{"clear", `{` + two + `, "links": [[0, 2]]}`, "does not join"},
		{"clear", `{` + two + `, "links": [[0, 1], [1, 0]]}`, "linked twice"},
		{"clear", `{` + two + `, "puzzle": "grove"}`, "no puzzle"},
		{"clear", `{"banks": [{"name": "A"}, {"name": "A "}]}`, "another bank has it"},
		{"clear", `{"banks": [{"name": "A"}]}`, "interbank rate"},
		{"export", `{` + two + `}`, "no loans"},
		{"simulate", `{"network": "tree"}`, "neither"},
	} {
		var answer struct{ Error string }
		if must(0, json.Unmarshal(Answer(t.Context(), test[0], []byte(test[1])), &answer)); !strings.Contains(answer.Error, test[2]) {
			t.Errorf("%s gives %q, want %q", test[1], answer.Error, test[2])
		}
	}
}
