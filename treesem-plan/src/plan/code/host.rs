//! The location of an access, as far as it follows from where the code runs.

use super::location::*;
use crate::model::*;
use crate::plan::numbering::is_computed;
use crate::plan::routes::Routes;
use crate::plan::storage::{Storage, Watches};

/// Where the user's code runs. A function runs where its caller does.
#[derive(Clone, Copy)]
pub enum Host<'a> {
    Walk(&'a Storage, &'a Watches),
    /// With the group that is being iterated, for the rules of circular attributes.
    Demand(Option<AttrId>),
    Rewrite(usize),
    InitialValue,
    /// It is only type-checked.
    Checks,
}

impl Host<'_> {
    /// A walk may still move the value to a variable.
    pub fn locate(
        self,
        spec: &Spec,
        routes: &Routes,
        production: ProductionId,
        access: &Access,
    ) -> Location {
        let is_binding = |id| matches!(spec.attributes[id].kind, Kind::Binding { .. });
        match self {
            _ if access.place.attributes().any(is_binding) => return Location::Binding,
            Host::Checks => return Location::Nowhere,
            _ if spec.is_discarded(access) => return Location::Nowhere,
            _ => {}
        }
        let if_absent = || match access.presence {
            Presence::Always
                if matches!(self, Host::Rewrite(_)) && !spec.header.entries.is_empty() =>
            {
                IfAbsent::Panics(spec.remote_name(production, &access.place))
            }
            Presence::Always => IfAbsent::CannotBe,
            Presence::Optional => IfAbsent::GivesNone,
            Presence::Checked => IfAbsent::Stops(spec.remote_name(production, &access.place)),
        };
        let (node, item) = match access.place {
            Place::Local(occ, item) => (Node::Occurrence(occ), item),
            Place::Whole(list, item) => (Node::Elements(list), item),
            Place::Down(start, route, item) => {
                let following = routes.0[&route];
                (Node::Routed { start, route, following, if_absent: if_absent() }, item)
            }
            Place::Referenced(id) => {
                (Node::Given { is_optional: access.presence == Presence::Optional }, Some(id))
            }
            Place::Up(ref owners) => {
                if let (Host::Walk(storage, _), Some(id)) = (self, owners[0].1)
                    && storage.is_lent(access)
                {
                    return Location::Slot(id);
                }
                let value = |&(it, item): &Owner| (it.symbol, self.value(spec, None, item, access));
                let values = owners.iter().map(value).collect();
                return Location::OnNode(Node::Nearest(ancestors(owners), if_absent()), values);
            }
        };
        // One initial value serves all productions.
        let is_own = node == Node::Occurrence(Occ::OWN) && !matches!(self, Host::InitialValue);
        let value = self.value(spec, is_own.then_some(production), item, access);
        Location::OnNode(node, vec![(spec.node_symbol(production, &access.place), value)])
    }

    /// `production` is the node's, if that is known.
    fn value(
        self,
        spec: &Spec,
        production: Option<ProductionId>,
        item: Option<AttrId>,
        access: &Access,
    ) -> Value {
        let Some(id) = item else { return Value::Node };
        let attribute = &spec.attributes[id];
        let group = || spec.demanded[&id].group.filter(|_| spec.demanded[&id].is_circular());
        match (attribute.kind, self) {
            (Kind::Field, _)
                if production.is_some() && access.is_repeated && is_computed(spec, id) =>
            {
                Value::Memoized(id)
            }
            (Kind::Field, _) if attribute.is_bound() => Value::Bound(id, production),
            (Kind::Field, _) if production.is_some() => Value::OwnField(id),
            (Kind::Field, _) => Value::Field(id),
            // After the evaluation, a `pub` attribute on demand is a column like any other.
            (Kind::Demanded, Host::Rewrite(_)) => Value::Column(id, None),
            (Kind::Demanded, Host::Demand(own @ Some(_))) if group() == own => Value::Guess(id),
            (Kind::Demanded, _) => Value::Demand(id),
            (_, Host::Walk(_, watches)) if access.needs_final_value() => {
                Value::Column(id, watches.get(&id).map(|watch| watch.check.clone()))
            }
            _ => Value::Column(id, None),
        }
    }
}
