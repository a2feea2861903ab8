"""One module for each figure, named by its file stem, with a function ``draw(lab)``."""

SECTIONS = {
    "The paper's figures": (
        "fig01_multiplex_diffusion",
        "fig02_adoption_kernel",
        "fig03_time_series",
        "fig04_branching",
        "fig05_rate_vs_alpha",
        "fig06_outcomes",
        "fig07_ceiling_a_mean",
        "fig08_ceiling_a_sd",
        "fig09_ceiling_b_mean",
        "fig10_ceiling_b_sd",
        "fig11_interaction",
        "fig12_lattice_curves",
        "fig13_lattice_densities",
        "fig14_densities_by_alpha",
        "fig15_densities_by_tau_b",
    ),
    "More from the paper's grid": ("modes_a", "modes_b", "sensitivities"),
    "Theory": (
        "theory_against_simulation",
        "theory_errors",
        "theory_printed_equations",
        "theory_critical_line",
        "theory_branch_weights",
        "theory_front_map",
    ),
    "Other readings of the paper": ("four_readings",),
    "The paper's open questions": (
        "study_topologies",
        "study_slower_b",
        "study_late_entry",
        "study_exclusive",
        "study_help",
    ),
    "The mean field, analysed": (
        "mean_field_map",
        "mean_field_critical_mass",
        "mean_field_spread",
    ),
}

STEMS = tuple(stem for stems in SECTIONS.values() for stem in stems)
