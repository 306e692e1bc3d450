//! A loaded model, with its options applied and its hazard chosen.

use std::path::Path;
use std::sync::Arc;

use saftool_frontend::model::{self as flat, Hazard};
use saftool_frontend::{self as frontend, Budget, Diagnostic, Sources, read};

use crate::stored::Stored;
use crate::{Context, Error, LoadOptions, Result};

/// A model that is ready for analysis: AltaRica 3.0, SAML, GTS, or a stored quotient.
#[derive(Clone)]
pub struct Model {
    /// The path as given, or what stands for it in messages.
    pub(crate) name: String,
    /// The file as it was read.
    pub(crate) bytes: Arc<[u8]>,
    pub(crate) options: LoadOptions,
    pub(crate) content: Content,
}

/// What a file turned out to hold.
#[derive(Clone)]
pub(crate) enum Content {
    /// Variables and their dynamics. A model that has no hazard is refused only where one is needed.
    Flat { model: Box<flat::Model>, hazard: frontend::Result<Hazard> },
    /// States and edges.
    Stored(Arc<Stored>),
}

impl Model {
    /// Reads a file, or standard input for `-`. The content tells the language.
    ///
    /// ```
    /// # let context = saftool::Context::new(&Default::default())?;
    /// let mut options = saftool::LoadOptions::default();
    /// options.hazard = Some("Tank.empty".into());
    /// options.dt = Some(0.1);
    /// saftool::Model::load(&context, "examples/cooling.alt", &options)?;
    /// assert_eq!(context.take_warnings()[0].message(), "`--dt` has no effect on this model");
    /// # Ok::<(), saftool::Error>(())
    /// ```
    pub fn load(context: &Context, path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model> {
        let name = path.as_ref().display().to_string();
        let bytes = read::load(path.as_ref()).map_err(Error)?;
        context.run(|budget| Model::read(context, name, bytes.into(), options.clone(), budget))
    }

    /// Reads a text. Messages call it `name`.
    ///
    /// ```
    /// # let context = saftool::Context::new(&Default::default())?;
    /// let text = "block Fuse Boolean blown (init = false); event blow; transition blow: true -> blown := true; end";
    /// let model = saftool::Model::parse(&context, "fuse.alt", text, &Default::default())?;
    /// assert_eq!(saftool::info(&context, &model)?.states, "2");
    /// # Ok::<(), saftool::Error>(())
    /// ```
    pub fn parse(context: &Context, name: &str, text: &str, options: &LoadOptions) -> Result<Model> {
        context.run(|budget| Model::read(context, name.into(), text.as_bytes().into(), options.clone(), budget))
    }

    /// The same file with these parameters set on top of the options. Call it on the pool.
    pub(crate) fn with_parameters(
        &self,
        context: &Context,
        set: &[(String, String)],
        budget: &Budget,
    ) -> frontend::Result<Model> {
        let mut options = self.options.clone();
        options.set.retain(|(name, _)| set.iter().all(|(other, _)| other != name));
        options.set.extend_from_slice(set);
        Model::read(context, self.name.clone(), self.bytes.clone(), options, budget)
    }

    fn read(
        context: &Context,
        name: String,
        bytes: Arc<[u8]>,
        options: LoadOptions,
        budget: &Budget,
    ) -> frontend::Result<Model> {
        let content = if let Some(stored) = Stored::read(context, &name, &bytes, &options, budget)? {
            Content::Stored(Arc::new(stored))
        } else {
            let read::Loaded { mut model, warnings } = read::read_bytes(&name, &bytes, &options.for_reading(), budget)?;
            context.warn(&model.sources, warnings)?;
            let hazard = options.apply(context, &mut model, budget)?;
            Content::Flat { model: Box::new(model), hazard }
        };
        Ok(Model { name, bytes, options, content })
    }

    /// Runs an analysis of this model on the pool, and lets its errors show the model's text.
    pub(crate) fn analyse<T: Send>(
        &self,
        context: &Context,
        work: impl FnOnce(&Budget) -> frontend::Result<T> + Send,
    ) -> Result<T> {
        context.run(|budget| work(budget).map_err(|error| error.with_sources(&self.sources())))
    }

    /// The texts that the spans of this model point into.
    pub(crate) fn sources(&self) -> Sources {
        match &self.content {
            Content::Flat { model, .. } => model.sources.clone(),
            Content::Stored(stored) => stored.sources(),
        }
    }

    /// The variables and their dynamics, which a stored quotient lacks.
    pub(crate) fn flat(&self) -> frontend::Result<&flat::Model> {
        match &self.content {
            Content::Flat { model, .. } => Ok(model),
            Content::Stored(_) => Err(self.not_flat()),
        }
    }

    /// The hazard, or why there is none.
    pub(crate) fn hazard(&self) -> frontend::Result<&Hazard> {
        match &self.content {
            Content::Flat { hazard, .. } => hazard.as_ref().map_err(Clone::clone),
            Content::Stored(_) => Err(self.not_flat()),
        }
    }

    fn not_flat(&self) -> frontend::Error {
        Diagnostic::error(format!("`{}` holds states and edges, but this analysis needs variables", self.name))
            .hint("give the model that it was made from")
            .into()
    }
}
