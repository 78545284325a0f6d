"""What is raised for a model that cannot be analysed."""


class ModelError(ValueError):
    """The model is at fault; the message names the cause."""


class MechanismError(ModelError):
    """The intact structure can move without straining; the message names what moves."""
