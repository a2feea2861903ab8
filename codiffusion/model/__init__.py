"""The model, stated once: its states, kernel, transitions and parameters, and who starts."""

from codiffusion.model.parameters import Model as Model
