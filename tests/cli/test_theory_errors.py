"""What is wrong with a theory is named before anything is solved."""

import pytest

SKYRME = "-eym_theory skyrme"
SCALAR = "-eym_fields phi -eym_field_phi_weight r^2/2"
HOLE = f"{SCALAR} -eym_solution black_hole"

MISTAKES = {
    "Sin[F]^2": 'at character 1, where it reads "Sin[F]^2": a function has small letters and round brackets',
    "F+2r": 'at character 4, where it reads "r": a sign such as * is missing',
    "1+np.exp(F)": 'at character 3, where it reads "np.exp(F)": leave out "np."',
    "ln(F)": "ln is no function",
    "r(F)": "a sign such as * is missing",
    "F*": "at its end: a number, a name or a bracket must come here",
    "(F": "a closing bracket is missing",
    "F)": "never opened",
    "0,5*F": "the decimal mark is a point",
    "F\N{MINUS SIGN}1": "plain ASCII",
    "0x10*F": "no decimal number",
    "1e999*F": "too large",
    "abs(F)": "only a guess or a start",
    "Pi*F": "pi has small letters",
    "kappa*F": "kappa is unknown",
    "f^2": "f and F differ only in case",
    "Alpha*alpha*F": "differ only in case",
    "rh*F": "rh has no meaning here",
    "F+" * 1000 + "F": "longer than the limit of 2000",
    "(" * 51 + "F" + ")" * 51: "the limit of 50",
}


@pytest.mark.parametrize("formula", MISTAKES, ids=lambda formula: formula[:12].encode("ascii", "replace").decode())
@pytest.mark.everyday("Sin", "2r", "np.exp", "F+F+", "((((")
@pytest.mark.files
def test_a_mistake_is_shown_at_its_place(refused, formula):
    message = refused(SKYRME, "-eym_potential", formula)
    assert message.startswith("eym: -eym_potential, ")
    assert MISTAKES[formula] in message


UNSOUND = {
    f"{SKYRME} -eym_parameter_alpha -1": "-eym_field_F_weight must be positive",
    f"{SKYRME} -eym_field_F_weight r^2*cos(F)": "-eym_field_F_weight must be positive",
    f"{SKYRME} -eym_field_F_weight r^4": "goes like r^4 far out",
    f"{SKYRME} -eym_field_F_weight r+r^2": "goes like r^1 at the centre",
    f"{SKYRME} -eym_field_F_infinity 1": "the mass would be infinite",
    f"{SKYRME} -eym_field_F_centre 3": "the centre would be singular",
    f"{SKYRME} -eym_field_F_centre log(-1)": "-eym_field_F_centre is no finite number",
    f"{SKYRME} -eym_field_F_guess log(1-r)": "the guess",
    f"{SKYRME} -eym_parameter_alpha_start -alpha": "at its -eym_parameter_NAME_start",
    f"{SKYRME} -eym_potential sqrt(F-1)": "no finite number at r =",
    "-eym_theory proca -eym_nodes 1": "the mass would be infinite",
    "-eym_theory scalarised -eym_solution soliton": "the centre would be singular",
    f"{SCALAR} -eym_potential -r^2*phi^2": "phi = 0 is no minimum",
    f"{SCALAR} -eym_potential r^2*phi*(1+phi)": "phi = 0 is no minimum",
    f"{SCALAR} -eym_potential phi^2": "with phi free there",
    f"{SCALAR} -eym_field_phi_centre 1": "leave its value at the centre free",
    f"{HOLE} -eym_potential 1/r": "the mass would be infinite",
    f"{HOLE} -eym_potential exp(phi)/r^2/4 -eym_bald": "pulls phi away",
    f"{SKYRME} -eym_parameter_beta 1": "-eym_parameter_beta is unused",
    f"{SKYRME} -eym_parameter_beta_start 1": "no parameter beta",
    f"{SKYRME} -eym_parameter_alpha 1/50": "not a finite number",
    f"{SKYRME} -eym_parameter_f 1": "differ only in case",
    f"{SKYRME} -eym_parameter_r 1": "reserved",
    f"{SKYRME} -eym_field_G_weight 1": "no field g",
    f"{SKYRME} -eym_field_F_wieght 1": "not an option",
    f"{SKYRME} -eym_potential -eym_bald": "needs a value",
    f"{SKYRME} -eym_higgs_vev 1": "belongs to -eym_theory monopole",
    f"{SKYRME} -eym_initial nowhere": "functions.json",
    f"{SKYRME} -eym_branch eym_parameter_beta": "a parameter that the theory has",
    f"{SKYRME} -eym_nodes 2": "-eym_nodes has no meaning",
    f"{SKYRME} -eym_lambda -1": "-eym_lambda does not go",
    f"{SKYRME} -eym_spectrum odd": "-eym_spectrum odd",
    f"{SKYRME} -eym_spectrum flow": "-eym_spectrum flow",
    "-eym_theory monopole -eym_field_W_weight 2 -eym_spectrum odd": "-eym_spectrum odd",
    "-eym_higgs_vev 1 -eym_parameter_alpha 1": "the same parameter",
    "-eym_theory skyrmion": "choose from dilaton, monopole, proca, scalar, scalarised, skyrme, sphaleron, su3",
    "-eym_potential r": "needs -eym_fields or -eym_theory",
    "-eym_fields phi": "needs -eym_field_phi_weight",
    "-eym_fields a,b,c,d,e": "the limit is 4",
    "-eym_fields h,H": "differ only in case",
    "-eym_fields A": "reserved",
    "-eym_fields sin": "reserved",
    "-eym_fields a_b": "is no name",
    SCALAR + "".join(f" -eym_parameter_p{k} 1" for k in range(17)): "the limit is 16",
}


@pytest.mark.parametrize("options", UNSOUND, ids=lambda options: options[-40:])
@pytest.mark.everyday("alpha -1", "r^4", "infinity 1", "centre 3", "-r^2*phi^2", "beta 1", "h,H")
def test_an_unsound_theory_is_refused_with_its_cause(refused, options):
    assert UNSOUND[options] in refused(options, "-fp_trap" * ("guess" not in options))
